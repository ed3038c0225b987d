#include "drivers/bytes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>

namespace pulsegate::drivers {
namespace {

/// The length of the printable UTF-8 character at the head, or 0.
std::size_t characterLength(Bytes head) {
    if (head[0] < 0x80) {
        return head[0] >= 0x20 && head[0] != 0x7F ? 1 : 0;
    }
    const auto length = static_cast<std::size_t>(std::countl_one(head[0]));
    if (length < 2 || length > 4 || length > head.size()) {
        return 0;
    }
    std::uint32_t code = head[0] & (0x7FU >> length);
    for (const std::uint8_t byte : head.subspan(1, length - 1)) {
        if ((byte & 0xC0U) != 0x80) {
            return 0;
        }
        code = code << 6U | (byte & 0x3FU);
    }
    constexpr std::array<std::uint32_t, 3> kLowest{0xA0, 0x800, 0x10000};
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= kLowest[length - 2] && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

std::uint8_t sum8(Bytes bytes) {
    unsigned sum = 0;
    for (const std::uint8_t byte : bytes) {
        sum += byte;
    }
    return static_cast<std::uint8_t>(sum);
}

std::uint8_t crc8(Bytes bytes) {
    unsigned crc = 0;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int i = 0; i < 8; ++i) {
            crc = bit(crc, 7) ? (crc << 1U) ^ 0x107U : crc << 1U;
        }
    }
    return static_cast<std::uint8_t>(crc);
}

std::uint8_t crc8Maxim(Bytes bytes) {
    unsigned crc = 0;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int i = 0; i < 8; ++i) {
            crc = bit(crc, 0) ? (crc >> 1U) ^ 0x8CU : crc >> 1U;
        }
    }
    return static_cast<std::uint8_t>(crc);
}

std::string printable(Bytes bytes) {
    std::string text;
    while (!bytes.empty() && bytes[0] != 0) {
        const std::size_t length = characterLength(bytes);
        text += length > 0 ? textOf(bytes.first(length)) : "?";
        bytes = bytes.subspan(std::max<std::size_t>(length, 1));
    }
    text.erase(text.find_last_not_of(' ') + 1);
    return text.erase(0, text.find_first_not_of(' '));
}

std::optional<std::string> isoDateTime(int year, unsigned month, unsigned day, unsigned hour,
                                       unsigned minute, unsigned second) {
    if (year < 1582 || year > 9999 || hour > 23 || minute > 59 || second > 59 ||
        !(std::chrono::year(year) / std::chrono::month(month) / std::chrono::day(day)).ok()) {
        return std::nullopt;
    }
    return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}", year, month, day, hour, minute, second);
}

}  // namespace pulsegate::drivers
