#include "wire/bytes.hpp"

#include <array>
#include <utility>

namespace pulsegate::wire {
namespace {

/// By nibbles, since a table by bytes would take a kilobyte of the wearable's flash.
constexpr auto kCrcOfNibble = [] {
    std::array<std::uint32_t, 16> table{};
    for (std::uint32_t nibble = 0; nibble < table.size(); ++nibble) {
        std::uint32_t crc = nibble;
        for (int bit = 0; bit < 4; ++bit) {
            crc = crc >> 1U ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0);
        }
        table[nibble] = crc;
    }
    return table;
}();

}  // namespace

std::uint32_t crc32(Bytes bytes) {
    std::uint32_t crc = 0xFFFFFFFF;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        crc = crc >> 4U ^ kCrcOfNibble[crc & 0xFU];
        crc = crc >> 4U ^ kCrcOfNibble[crc & 0xFU];
    }
    return ~crc;
}

void Writer::byte(std::uint8_t value) {
    if (size_ == buffer_.size()) {
        ok_ = false;
        return;
    }
    buffer_[size_++] = value;
}

void Writer::bytes(Bytes values) {
    for (const std::uint8_t value : values) {
        byte(value);
    }
}

void Writer::fixed(std::uint64_t value, std::size_t width) {
    for (; width > 0; --width, value >>= 8U) {
        byte(static_cast<std::uint8_t>(value));
    }
}

void Writer::varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) {
        byte(static_cast<std::uint8_t>(value | 0x80U));
    }
    byte(static_cast<std::uint8_t>(value));
}

std::uint8_t Reader::byte() {
    if (rest_.empty()) {
        ok_ = false;
        return 0;
    }
    const std::uint8_t value = rest_.front();
    rest_ = rest_.subspan(1);
    return value;
}

std::uint64_t Reader::fixed(std::size_t width) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
        value |= std::uint64_t{byte()} << (8 * i);
    }
    return value;
}

std::uint64_t Reader::varint(std::uint64_t max) {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const std::uint64_t next = byte();
        value |= (next & 0x7FU) << shift;
        if (next < 0x80) {
            require(value <= max && (shift < 63 || next <= 1));
            return ok_ ? value : 0;
        }
    }
    ok_ = false;
    return 0;
}

Bytes Reader::rest() {
    return std::exchange(rest_, {});
}

}  // namespace pulsegate::wire
