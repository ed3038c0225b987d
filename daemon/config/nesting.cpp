#include "config/nesting.hpp"

#include <algorithm>
#include <string>

namespace pulsegate::config {
namespace {

/// Of the string that `text` begins with, quotes included. One that never closes takes the rest,
/// which the parser will not reach either.
std::size_t stringBytes(std::string_view text) {
    const char quote = text.front();
    const bool many_lines = text.starts_with(std::string(3, quote));
    const std::string_view mark = text.substr(0, many_lines ? 3 : 1);
    for (std::size_t i = mark.size(); i < text.size(); ++i) {
        if (quote == '"' && text[i] == '\\') {
            ++i;
        } else if (text.substr(i).starts_with(mark)) {
            // Quotes just before the closing three are part of the text.
            return many_lines ? text.find_first_not_of(quote, i) : i + 1;
        }
    }
    return std::string_view::npos;
}

}  // namespace

std::optional<std::size_t> lineNestedTooDeeply(std::string_view toml_text) {
    std::size_t brackets = 0;
    std::size_t key_parts = 1;
    for (std::string_view rest = toml_text; !rest.empty();) {
        const char letter = rest.front();
        std::size_t bytes = 1;
        if (letter == '"' || letter == '\'') {
            bytes = stringBytes(rest);
        } else if (letter == '#') {
            bytes = rest.find('\n');
        } else if (letter == '.') {
            ++key_parts;
        } else if (letter == '[' || letter == '{') {
            ++brackets;
        } else if ((letter == ']' || letter == '}') && brackets > 0) {
            --brackets;
        } else if (letter == '=' || letter == ',' || letter == '\n') {
            key_parts = 1;
        }
        if (std::max(brackets, key_parts) > kMaxNesting) {
            return 1 +
                   std::ranges::count(toml_text.substr(0, toml_text.size() - rest.size()), '\n');
        }
        rest.remove_prefix(std::min(bytes, rest.size()));
    }
    return std::nullopt;
}

}  // namespace pulsegate::config
