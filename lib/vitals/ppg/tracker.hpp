#pragma once

#include "vitals/ppg/candidates.hpp"

namespace pulsegate::vitals::ppg {

/// Chooses the train of candidates with the most evidence and the least change from one interval
/// to the next. This is beat tracking by dynamic programming (Ellis 2007,
/// doi:10.1080/09298210701653344), with the last interval in place of a fixed tempo.
void trackBeats(const Candidates& offered, Candidates& beats);

/// In bigeminy and other patterned rhythms the steadiest train skips true beats. This restores
/// each candidate that has the shape, and about the strength, of the beats on either side.
void restoreSkippedBeats(Slope slope, const Candidates& offered, Candidates& beats);

}  // namespace pulsegate::vitals::ppg
