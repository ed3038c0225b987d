#pragma once

#include <optional>

#include "vitals/ppg/candidates.hpp"

namespace pulsegate::vitals::ppg {

/// A pulse rate, with the signal-quality indices that come from its cycles.
struct Rate {
    float bpm = 0;
    /// The rate is that of a run of equal intervals, which vouches for it.
    bool steady_run = false;
    /// How far the weighted signs of a miscount stay under their limit.
    float miscount_margin = 0;
    /// How long the next valid cycle, and how long the next beat of any shape, have been awaited.
    float valid_cycle_overdue_s = 0;
    float since_beat_s = 0;
    /// The long intervals that were counted as two beats, but may be true pauses.
    int pauses = 0;
    /// How far the beats are from what noise gives. Noise stays under about 1.
    float periodicity = 0;
    /// The mean of one less the beats' correlation with the template.
    float mismatch = 0;
};

/// `end` is the length of the trace in samples. There is no rate without a few valid beats.
std::optional<Rate> estimateRate(const Candidates& beats, float end);

}  // namespace pulsegate::vitals::ppg
