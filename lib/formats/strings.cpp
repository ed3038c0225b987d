#include "formats/strings.hpp"

#include "types/utf8.hpp"

namespace pulsegate::formats {
namespace {

constexpr bool isUpper(char c) {
    return c >= 'A' && c <= 'Z';
}

constexpr unsigned char byteOf(char c) {
    return static_cast<unsigned char>(c);
}

}  // namespace

std::string lowerCase(std::string_view text) {
    std::string lower(text);
    for (std::size_t i = 0; i < lower.size(); ++i) {
        const unsigned pair =
            i + 1 < lower.size() ? byteOf(lower[i]) << 8U | byteOf(lower[i + 1]) : 0;
        unsigned small = 0;
        if (isUpper(lower[i])) {
            lower[i] = static_cast<char>(lower[i] - 'A' + 'a');
        } else if ((pair >= 0xC380 && pair <= 0xC39E) || (pair >= 0xD090 && pair <= 0xD09F) ||
                   pair == 0xCE9C) {
            small = pair + 0x20;
        } else if (pair >= 0xD0A0 && pair <= 0xD0AF) {
            small = pair + 0xE0;
        }
        if (small != 0) {
            lower[i] = static_cast<char>(small >> 8U);
            lower[++i] = static_cast<char>(small);
        }
    }
    return lower;
}

std::vector<std::string> wordsOf(std::string_view name) {
    std::vector<std::string> words;
    char last = ' ';
    const auto in_word = [](char c) { return isLetter(c) || isDigit(c) || byteOf(c) >= 0x80; };
    for (std::size_t i = 0; i < name.size(); last = name[i++]) {
        const char c = name[i];
        if (!in_word(c)) {
            continue;
        }
        // "rawValue" and "redPPG" are two words each, but "SpO2" and "mV" do not split at the
        // capital.
        const bool hump = isUpper(c) && isLetter(last) && !isUpper(last) && i + 1 < name.size() &&
                          isLetter(name[i + 1]);
        if (!in_word(last) || isDigit(c) != isDigit(last) || hump) {
            words.emplace_back();
        }
        words.back() += c;
    }
    std::ranges::transform(words, words.begin(), lowerCase);
    return words;
}

bool hasAnyOf(const std::vector<std::string>& words,
              std::initializer_list<std::string_view> choices) {
    return std::ranges::any_of(words, [&](const auto& word) { return isOneOf(word, choices); });
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t kMostBytes = 48;
    std::string shown = asUtf8(text);
    if (shown.size() > kMostBytes) {
        std::size_t end = kMostBytes;
        while (isUtf8Continuation(shown[end])) {
            --end;
        }
        shown = shown.substr(0, end) + "...";
    }
    std::ranges::replace_if(shown, [](char c) { return byteOf(c) < 0x20 || c == 0x7F; }, ' ');
    return '"' + shown + '"';
}

std::string asUtf8(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const std::size_t bytes = utf8CharacterBytes(text);
        if (bytes == 0) {
            appendUtf8(result, byteOf(text.front()));
        }
        result += text.substr(0, bytes);
        text.remove_prefix(std::max<std::size_t>(bytes, 1));
    }
    return result;
}

void appendUtf8(std::string& text, char32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    int following = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
    text += static_cast<char>((0xFF80U >> following) | (code >> (6 * following)));
    while (following-- > 0) {
        text += static_cast<char>(0x80U | ((code >> (6 * following)) & 0x3FU));
    }
}

}  // namespace pulsegate::formats
