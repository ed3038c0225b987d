#pragma once

#include "core/hardware.hpp"

namespace pulsegate::firmware {

class I2cBus {
public:
    virtual ~I2cBus() = default;
    /// Writes `out`, and then fills `in` after a repeated start. The address has seven bits.
    [[nodiscard]] virtual bool transfer(std::uint8_t address, Bytes out,
                                        std::span<std::uint8_t> in) = 0;
};

/// One chip on an SPI bus, in mode 0.
class SpiDevice {
public:
    virtual ~SpiDevice() = default;
    /// Selects the chip, writes `command` and `out`, and then fills `in`.
    [[nodiscard]] virtual bool transfer(Bytes command, Bytes out, std::span<std::uint8_t> in) = 0;
};

/// An input whose rising edges are latched, however short.
class Edge {
public:
    virtual ~Edge() = default;
    /// Whether one has come since the last call.
    virtual bool take() = 0;
};

class Delay {
public:
    virtual ~Delay() = default;
    virtual void waitUs(std::uint32_t duration_us) = 0;
};

constexpr std::uint32_t bigEndian(Bytes bytes) {
    std::uint32_t value = 0;
    for (const std::uint8_t byte : bytes) {
        value = value << 8U | byte;
    }
    return value;
}

/// A command byte with a 24-bit argument, as both SPI chips take them.
constexpr std::array<std::uint8_t, 4> with24Bits(std::uint8_t first, std::uint32_t value) {
    return {first, static_cast<std::uint8_t>(value >> 16U), static_cast<std::uint8_t>(value >> 8U),
            static_cast<std::uint8_t>(value)};
}

}  // namespace pulsegate::firmware
