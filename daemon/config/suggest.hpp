#pragma once

#include <span>
#include <string>
#include <string_view>

namespace pulsegate::config {

/// The end of a message about a wrong word: its near miss among the choices, or else all of them.
std::string suggest(std::string_view word, std::span<const std::string_view> choices);

}  // namespace pulsegate::config
