#pragma once

#include <cstddef>
#include <string_view>

namespace pulsegate::formats {

// What the readers refuse. docs/files.md states the same figures.
inline constexpr std::size_t kMaxLineBytes = 65536;
inline constexpr std::size_t kMaxFileChannels = 512;
inline constexpr std::size_t kMaxWfdbHeaderBytes = 1 << 20;
inline constexpr std::size_t kMaxLinesBeforeData = 1000;
inline constexpr double kMaxTextGapS = 24 * 3600;
inline constexpr double kMaxWfdbGapS = 7 * 24 * 3600;

/// Returns the rate, or throws where the monitor cannot work at it.
double checkedRate(std::string_view file, double rate_hz, std::string_view origin);

}  // namespace pulsegate::formats
