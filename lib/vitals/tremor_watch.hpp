#pragma once

#include <limits>

namespace pulsegate::vitals {

/// Tells when a tremor may have taken the place of the pulse: the rate has leapt, and the wave has
/// lost a pulse's shape but none of its strength. A tremor that was there from the start, or that
/// keeps near the pulse's rate, cannot be told.
class TremorWatch {
public:
    /// The newest few seconds of whole cycles.
    struct Cycles {
        float bpm = 0;
        float strength = 0;
        /// Of the slope. A pulse rises faster than it falls, and a tremor does not.
        float skewness = 0;
    };

    /// Call in each second in which a rate is read.
    bool suspects(const Cycles& cycles, double now_s);

private:
    /// What was read lately while there was no suspicion.
    Cycles usual_;
    double read_s_ = -std::numeric_limits<double>::infinity();
    int odd_s_ = 0;
};

}  // namespace pulsegate::vitals
