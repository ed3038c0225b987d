#pragma once

#include <cstddef>
#include <span>

#include "signal/bounded.hpp"

namespace pulsegate::vitals {

/// A stretch where the wave rises. Places count samples of the slope trace.
struct Upstroke {
    std::size_t foot;
    std::size_t steepest;
    /// One past the last rising sample.
    std::size_t peak;
    /// The beat's time, between samples.
    float at;
    float rise;
    /// Grows with both height and steepness, in the units of the height.
    float strength;
    /// How well its shape matches the others', up to 1.
    float likeness;
    /// Like the others in shape and size.
    bool clean;
};

using Upstrokes = signal::Bounded<Upstroke, 96>;

/// Finds the upstrokes that are beats, in the slope of an upright wave. It keeps no state, so
/// nothing that has left the trace can mislead it.
void findBeats(std::span<const float> slope, Upstrokes& beats);

}  // namespace pulsegate::vitals
