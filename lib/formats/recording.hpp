#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "types/stream.hpp"

namespace pulsegate::formats {

/// The file cannot be read. The message names the file, the place and the cause.
class ReadError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The file does not say enough, or a flag does not fit it. The message names the flag to give.
class NeedsFlag : public ReadError {
public:
    using ReadError::ReadError;
};

/// The user's flags. A channel is given by name in any letter case, or by number from 1.
struct ReadOptions {
    std::optional<double> rate_hz;
    std::optional<std::string> ppg;
    std::optional<std::string> red;
    std::optional<std::string> infrared;
};

/// What a file was taken to be.
struct Description {
    /// "WFDB" or "text".
    std::string format;
    /// The chosen channels: Pleth, or Red and Infrared, or all three, in that order.
    StreamInfo stream;
    /// The file's own name for each of them.
    std::vector<std::string> channel_names;
    /// Where the rate came from, such as "header", "--rate" or "column time_ms".
    std::string rate_origin;
};

/// Evenly spaced frames from a file, read in constant memory.
class Recording {
public:
    virtual ~Recording() = default;

    virtual const Description& description() const = 0;
    /// Fills `values` with whole frames, channels interleaved, NaN where a sample is missing.
    /// Returns the number of frames, 0 at the end. Throws ReadError.
    virtual std::size_t read(std::span<double> values) = 0;
    /// What was wrong but did not stop the reading, such as a truncated file. Whole at the end.
    virtual std::vector<std::string> warnings() const = 0;
};

/// Throws ReadError or NeedsFlag.
std::unique_ptr<Recording> openRecording(const std::filesystem::path& path,
                                         const ReadOptions& options);

}  // namespace pulsegate::formats
