#pragma once

#include "vitals/found_beat.hpp"
#include "vitals/ppg/candidates.hpp"

namespace pulsegate::vitals::ppg {

/// The correlation of two upstrokes' shapes, as far as the trace holds both.
float upstrokeCorrelation(Slope slope, const Candidate& one, const Candidate& other);

/// Sets each beat's two correlations. The first is the template-matching signal-quality index of
/// Orphanidou et al. 2015 (doi:10.1109/JBHI.2014.2338351), on the slope and without the beat
/// itself.
void correlateBeats(Slope slope, Candidates& beats);

/// Heights are taken above the line from this beat's foot to the next one's.
Outline measureOutline(Slope slope, const Candidate& beat, const Candidate& next);

}  // namespace pulsegate::vitals::ppg
