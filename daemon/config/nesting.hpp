#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace pulsegate::config {

/// Of the parts of one key, and of lists and inline tables within each other. The parser recurses
/// once for each level, so text from outside could overflow the stack.
inline constexpr std::size_t kMaxNesting = 32;

/// The first line of TOML, from 1, that goes deeper than that.
std::optional<std::size_t> lineNestedTooDeeply(std::string_view toml_text);

}  // namespace pulsegate::config
