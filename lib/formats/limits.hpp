#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace pulsegate::formats {

// What the readers refuse. docs/files.md states the same figures.
inline constexpr std::size_t kMaxLineBytes = 65536;
inline constexpr std::size_t kMaxFileChannels = 512;
inline constexpr std::size_t kMaxWfdbHeaderBytes = 1 << 20;
inline constexpr std::size_t kMaxEdfRecordBytes = 16 << 20;
inline constexpr std::uint64_t kMaxTemporaryBytes = 4ULL << 30;
/// Past its first bytes, a gzipped file may unpack to so many times its size.
inline constexpr std::uint64_t kFreelyUnpackedBytes = 64 << 20;
inline constexpr std::uint64_t kMaxGzipRatio = 500;
inline constexpr std::size_t kMaxLinesBeforeData = 1000;
inline constexpr double kMaxTextGapS = 24 * 3600;
inline constexpr double kMaxSignalGapS = 7 * 24 * 3600;
inline constexpr double kMaxRecordingS = 366 * 24 * 3600;
inline constexpr double kMaxFileRateHz = 20000;
inline constexpr double kMinAccelRateHz = 12.5;
inline constexpr double kMaxValueStepS = 125;

// These return the rate, or throw where a waveform, or a list of values, cannot be read at it.
double checkedRate(std::string_view file, double rate_hz, std::string_view origin, double least_hz);
double checkedValueRate(std::string_view file, double rate_hz, std::string_view origin);

}  // namespace pulsegate::formats
