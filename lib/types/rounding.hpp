#pragma once

#include <cmath>
#include <optional>

namespace pulsegate {

/// The store and JSON both round through here, so they hold the very same numbers.
/// What is absent or not finite stays absent.
inline std::optional<double> rounded(std::optional<double> value, int decimals) {
    if (!value || !std::isfinite(*value)) {
        return std::nullopt;
    }
    double scale = 1;
    for (int i = 0; i < decimals; ++i) {
        scale *= 10;
    }
    return std::round(*value * scale) / scale + 0.0;  // + 0.0 turns -0 into 0
}

inline constexpr int kVitalDecimals = 1;
inline constexpr int kRatioDecimals = 2;
inline constexpr int kBeatTimeDecimals = 4;
inline constexpr int kMeasureDecimals = 5;

}  // namespace pulsegate
