#pragma once

#include <cstddef>
#include <span>

namespace pulsegate::signal {

struct Entropies {
    /// Pincus's, with self-matches.
    float approximate;
    /// Richman and Moorman's; NaN where no run of three matches another.
    float sample;
};

/// With m = 2 and the Chebyshev distance. NaN for under three values.
Entropies entropies(std::span<const float> values, float tolerance);

/// The slope of detrended fluctuation analysis over every box size from `smallest` to `largest`,
/// with boxes that do not overlap. NaN for under four of the largest boxes, or constant values.
float fluctuationExponent(std::span<const float> values, std::size_t smallest, std::size_t largest);

}  // namespace pulsegate::signal
