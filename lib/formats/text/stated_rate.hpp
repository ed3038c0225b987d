#pragma once

#include <optional>
#include <string_view>

namespace pulsegate::formats::text {

/// The sample rate that a line above the table states, as in "# Sampling rate (Hz): 100".
std::optional<double> statedRateHz(std::string_view line, char separator);

}  // namespace pulsegate::formats::text
