#pragma once

#include <gmock/gmock.h>

#include <cmath>
#include <string>
#include <vector>

#include "formats/recording.hpp"
#include "support/files.hpp"

namespace pulsegate::formats {

/// All that a file gives.
struct Contents {
    Description description;
    std::vector<double> values;
    std::vector<std::string> warnings;

    double rateHz() const { return description.stream.rate_hz; }
    double durationS() const {
        return static_cast<double>(values.size()) /
               static_cast<double>(description.stream.channel_count) / rateHz();
    }
    std::ptrdiff_t missing() const {
        return std::ranges::count_if(values, [](double value) { return std::isnan(value); });
    }
};

inline Contents readAll(const std::filesystem::path& path, const ReadOptions& options = {},
                        std::size_t buffer_values = 1001) {
    const auto recording = openRecording(path, options);
    Contents contents{recording->description()};
    std::vector<double> buffer(buffer_values);
    while (const std::size_t frames = recording->read(buffer)) {
        const auto filled =
            std::span(buffer).first(frames * contents.description.stream.channel_count);
        contents.values.insert(contents.values.end(), filled.begin(), filled.end());
    }
    contents.warnings = recording->warnings();
    return contents;
}

/// The message with which a file is refused, after "flag: " if it asks for one.
inline std::string refusal(const std::filesystem::path& path, const ReadOptions& options = {}) {
    try {
        readAll(path, options);
    } catch (const NeedsFlag& error) {
        return std::string("flag: ") + error.what();
    } catch (const ReadError& error) {
        return error.what();
    }
    return "(not refused)";
}

inline auto areValues(const std::vector<double>& expected) {
    return testing::Pointwise(testing::NanSensitiveDoubleNear(1e-6), expected);
}

template <typename... Parts>
auto says(Parts... parts) {
    return testing::AllOf(testing::HasSubstr(parts)...);
}

}  // namespace pulsegate::formats
