#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <string_view>

namespace pulsegate {

constexpr bool isUtf8Continuation(char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80;
}

/// The length of the well-formed UTF-8 character that starts `text`, or 0.
constexpr std::size_t utf8CharacterBytes(std::string_view text) {
    if (text.empty()) {
        return 0;
    }
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) {
        return 1;
    }
    const std::size_t bytes = std::countl_one(lead);
    if (lead < 0xC2 || lead > 0xF4 || bytes > text.size() ||
        !std::ranges::all_of(text.substr(1, bytes - 1), isUtf8Continuation)) {
        return 0;
    }
    const auto second = static_cast<unsigned char>(text[1]);
    const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
    const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
    return overlong || no_character ? 0 : bytes;
}

}  // namespace pulsegate
