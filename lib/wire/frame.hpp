#pragma once

#include <array>
#include <optional>

#include "wire/bytes.hpp"

namespace pulsegate::wire {

inline constexpr std::uint8_t kVersion = 1;
inline constexpr std::size_t kMaxBodyBytes = 240;
/// The version, the type, the boot id and the CRC.
inline constexpr std::size_t kEnvelopeBytes = 10;
/// With one byte of stuffing and the two delimiters.
inline constexpr std::size_t kMaxFrameBytes = kMaxBodyBytes + kEnvelopeBytes + 3;

using FrameBuffer = std::array<std::uint8_t, kMaxFrameBytes>;

struct Packet {
    std::uint8_t version = kVersion;
    std::uint8_t type = 0;
    /// The wearable's present boot, in both directions.
    std::uint32_t boot_id = 0;
    Bytes body;
};

/// The bytes to send, which lie in `buffer`. Empty if the body is too long.
Bytes enframe(const Packet& packet, FrameBuffer& buffer);

/// Finds packets in a byte stream. Damage costs only the frames that it touches.
class Deframer {
public:
    /// The packet that this byte completes. Its body is valid until the next call.
    std::optional<Packet> push(std::uint8_t byte);
    /// The bytes that belonged to no packet since the last call, delimiters aside.
    std::size_t takeDropped();

private:
    std::optional<Packet> unstuff(std::size_t size);

    std::array<std::uint8_t, kMaxFrameBytes - 2> held_{};
    /// Goes on counting when `held_` is full.
    std::size_t size_ = 0;
    std::size_t dropped_ = 0;
};

}  // namespace pulsegate::wire
