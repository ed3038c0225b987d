#pragma once

#include "vitals/ppg/quality.hpp"

namespace pulsegate::vitals::ppg {

/// Tells when a tremor may have taken the place of the pulse: the rate has leapt, and the wave has
/// lost a pulse's shape but none of its strength. A tremor that was there from the start, or that
/// keeps near the pulse's rate, cannot be told.
class TremorWatch {
public:
    /// Call in each second in which a rate is read, with the newest few cycles.
    bool suspects(const PulseTraits& pulse, double now_s);

private:
    /// What was read lately while there was no suspicion.
    PulseTraits baseline_;
    double read_s_ = kNever;
    int suspect_s_ = 0;
};

}  // namespace pulsegate::vitals::ppg
