#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "signal/bounded.hpp"
#include "signal/statistics.hpp"
#include "vitals/slope_trace.hpp"

namespace pulsegate::vitals {

/// A place where the wave turns upwards. Places count samples of the slope trace.
struct Upstroke {
    /// The first rising sample, and one past the last.
    std::uint16_t foot;
    std::uint16_t steepest;
    std::uint16_t peak;
    /// For beats: an upstroke since the last one was left out, but may have been a beat.
    bool rivalled;
    /// The steepest point, between samples.
    float at;
    /// Grows with both height and steepness, in the units of the height.
    float strength;
    /// The logarithm of its strength over what noise or a neighbour's after-wave could explain,
    /// up to 1.
    float evidence;
    /// For beats: the correlation with the other beats of the trace, and with the cycle before.
    float likeness;
    float repetition;
};

inline float secondsBetween(const Upstroke& earlier, const Upstroke& later) {
    return (later.at - earlier.at) * (1 / kTraceHz);
}

/// How far the wave rises from one place to a later one.
inline float climb(std::span<const float> slope, std::size_t from, std::size_t to) {
    return from < to ? signal::sum(slope.subspan(from, to - from)) : 0;
}

/// No steeper point lies within this many samples of an upstroke.
inline constexpr std::size_t kUpstrokeSpacing = 6;
inline constexpr std::size_t kMaxUpstrokes = kTraceLength / (kUpstrokeSpacing + 1) + 1;
/// A slope times this many samples is about the height of the upstroke that has it.
inline constexpr float kRiseSamples = 5;

using Upstrokes = signal::Bounded<Upstroke, kMaxUpstrokes>;

/// Finds and weighs all that could be beats, in the slope of an upright wave.
void findUpstrokes(std::span<const float> slope, Upstrokes& found);

}  // namespace pulsegate::vitals
