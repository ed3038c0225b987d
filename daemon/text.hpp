#pragma once

#include <string>
#include <string_view>

namespace pulsegate {

/// Such as 2024-01-02T15:30:45.120Z.
std::string utcText(double utc_s);

/// Such as 4:05 or 2:04:05.
std::string clockText(double duration_s);

/// With control characters replaced, so that outside text cannot steer a terminal, forge a log
/// line or reverse the numbers beside it.
std::string printable(std::string_view text);

}  // namespace pulsegate
