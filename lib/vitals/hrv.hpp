#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "types/window.hpp"

namespace pulsegate::vitals {

/// An interval between two usable beats.
struct NnInterval {
    /// When it ended, from the start of the window.
    float t_s;
    float ms;
    /// False where beats were left out before it: no successive difference spans that.
    bool follows_last;
};

inline constexpr std::size_t kHrvScratchPerInterval = 2;

/// Absent without two successive differences. `scratch` holds kHrvScratchPerInterval values for
/// each interval.
std::optional<Hrv> measureHrv(std::span<const NnInterval> intervals, std::span<float> scratch);

/// The published discriminant, made for five minutes of ECG; stressed above 0.
double poincareEntropyScore(double sd1_s, double sd2_s, double apen);
/// The published rule for the pulse wave.
bool entropyBandStressed(double apen);
PublishedVerdicts publishedVerdicts(const Hrv& hrv);

}  // namespace pulsegate::vitals
