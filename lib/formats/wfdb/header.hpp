#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace pulsegate::formats::wfdb {

/// A signal line of a header.
struct Signal {
    std::string file;
    int format = 0;
    std::size_t samples_per_frame = 1;
    std::uint64_t skew_frames = 0;
    std::uint64_t offset_bytes = 0;
    double counts_per_unit = 200;
    double baseline = 0;
    std::string unit;
    std::int64_t first_value = 0;
    std::optional<std::uint16_t> checksum;
    std::string name;
};

struct Segment {
    /// "~" for a stretch with no signals.
    std::string record;
    std::uint64_t frames = 0;
};

/// A .hea file, which lists either signals or segments.
struct Header {
    std::filesystem::path path;
    std::optional<double> frame_rate_hz;
    /// 0 where the header does not say.
    std::uint64_t frames = 0;
    std::vector<Signal> signals;
    std::vector<Segment> segments;
};

/// Throws ReadError.
Header readHeader(const std::filesystem::path& path);

}  // namespace pulsegate::formats::wfdb
