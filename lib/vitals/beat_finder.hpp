#pragma once

#include <span>

#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

/// From this likeness on, a beat's shape can be trusted.
inline constexpr float kCleanLikeness = 0.85F;
/// A dicrotic wave follows its beat within this time.
inline constexpr float kEchoWithinS = 0.44F;

/// Finds the upstrokes that are beats, in the slope of an upright wave. It keeps no state, so
/// nothing that has left the trace can mislead it.
void findBeats(std::span<const float> slope, Upstrokes& beats);

/// Sets each beat's likeness and repetition. Call it again after taking some beats out.
void compareBeats(std::span<const float> slope, Upstrokes& beats);

}  // namespace pulsegate::vitals
