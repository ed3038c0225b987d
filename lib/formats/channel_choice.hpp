#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/recording.hpp"

namespace pulsegate::formats {

/// A signal or a column, as the file presents it.
struct FileChannel {
    /// Empty where the file gives none.
    std::string name;
    std::string unit;
    /// False for a column of times, row numbers or words, which only keeps its place in the count.
    bool holds_samples = true;
};

/// What a channel's name and unit say that it holds.
enum class Role : std::uint8_t { Unknown, Pleth, Red, Infrared, Ambient, Other };

Role roleOf(const FileChannel& channel);

/// Picks the channels that the flags name, or else the obvious ones, and enters them in
/// `description`. Returns their indexes in the order of its stream. Throws NeedsFlag.
std::vector<std::size_t> chooseChannels(std::string_view file,
                                        std::span<const FileChannel> channels,
                                        const ReadOptions& options, Description& description);

}  // namespace pulsegate::formats
