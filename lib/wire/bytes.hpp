#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

namespace pulsegate::wire {

using Bytes = std::span<const std::uint8_t>;

/// The CRC-32 of Ethernet and zlib.
std::uint32_t crc32(Bytes bytes);

/// Fills a buffer. What does not fit is left out, and ok() is false from then on.
class Writer {
public:
    explicit Writer(std::span<std::uint8_t> buffer) : buffer_(buffer) {}

    void byte(std::uint8_t value);
    void bytes(Bytes values);
    /// Little-endian.
    void fixed(std::uint64_t value, std::size_t width);
    /// Seven bits to a byte, lowest first; bit 7 says that more follow.
    void varint(std::uint64_t value);

    bool ok() const { return ok_; }
    Bytes written() const { return buffer_.first(size_); }

private:
    std::span<std::uint8_t> buffer_;
    std::size_t size_ = 0;
    bool ok_ = true;
};

/// Reads what Writer wrote. Past the end it gives zeros, and ok() is false from then on.
class Reader {
public:
    explicit Reader(Bytes bytes) : rest_(bytes) {}

    std::uint8_t byte();
    std::uint64_t fixed(std::size_t width);
    std::uint64_t varint(std::uint64_t max = std::numeric_limits<std::uint64_t>::max());
    /// Takes all that is left.
    Bytes rest();

    void require(bool condition) { ok_ = ok_ && condition; }
    bool ok() const { return ok_; }

private:
    Bytes rest_;
    bool ok_ = true;
};

}  // namespace pulsegate::wire
