#pragma once

#include <optional>

#include "signal/bounded.hpp"
#include "types/vitals.hpp"
#include "vitals/found_beat.hpp"

namespace pulsegate::vitals {

/// A beat with its timing judged.
struct JudgedBeat {
    Beat beat;
    /// Both this beat and the one before are usable, so its interval counts for HRV.
    bool normal_interval = false;
    Outline outline;
};

/// Tells normal beats from early, late and missed ones, and a regular rhythm from an irregular one.
class Rhythm {
public:
    JudgedBeat judge(const FoundBeat& found);
    bool irregular() const { return irregular_; }

private:
    bool normalTiming(float interval_ms) const;

    signal::Bounded<float, 9> recent_ms_;
    std::optional<float> last_ms_;
    bool last_clean_ = false;
    bool last_usable_ = false;
    float jumps_ = 0;
    bool irregular_ = false;
};

}  // namespace pulsegate::vitals
