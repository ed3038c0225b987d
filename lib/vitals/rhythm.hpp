#pragma once

#include <optional>

#include "signal/bounded.hpp"
#include "types/vitals.hpp"
#include "vitals/found_beat.hpp"

namespace pulsegate::vitals {

/// A beat with its timing judged.
struct JudgedBeat : FoundBeat {
    /// Clean in shape and normal in timing.
    bool usable = false;
    /// Both this beat and the one before are usable, so its interval counts for HRV.
    bool normal_interval = false;

    Beat toBeat() const { return {t_s, usable, interval_ms}; }
};

/// Tells normal beats from early, late and missed ones, and a regular rhythm from an irregular one.
/// It looks only at beats of clean shape, so noise does not pass for an arrhythmia.
class Rhythm {
public:
    JudgedBeat judge(const FoundBeat& found);
    bool irregular() const { return irregular_; }

private:
    bool normalTiming(float interval_ms) const;
    void learn(float interval_ms);

    signal::Bounded<float, 9> recent_ms_;
    signal::Bounded<float, 15> recent_changes_ms_;
    std::optional<float> last_ms_;
    std::optional<double> last_clean_s_;
    bool last_clean_ = false;
    bool last_usable_ = false;
    /// The share of recent intervals that jumped from the one before, and how many it rests on.
    float jump_share_ = 0;
    float jump_count_ = 0;
    bool irregular_ = false;
};

}  // namespace pulsegate::vitals
