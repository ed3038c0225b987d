#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace pulsegate::formats::wfdb {

/// How a storage format packs samples into bytes.
struct Packing {
    int format;
    /// The smallest run of bytes that holds only whole samples, and how many it holds.
    std::size_t group_bytes;
    std::size_t group_samples;
    /// The value that marks a sample invalid. Format 8 stores differences and has none.
    std::optional<std::int32_t> invalid;
    /// Unpacks whole groups.
    void (*unpack)(std::span<const char> bytes, std::int32_t* samples);

    /// The whole samples in this many bytes, which may end within a group.
    std::size_t samplesIn(std::size_t bytes) const;
};

/// Null for a format that is not supported.
const Packing* packingOf(int format);

}  // namespace pulsegate::formats::wfdb
