#pragma once

#include "core/hardware.hpp"
#include "core/ring.hpp"

namespace pulsegate::firmware {

inline constexpr std::uint32_t kBaud = 9600;

/// The two queues between the main loop and whatever moves a serial port's bytes.
class QueuedLink : public Link {
public:
    void write(Bytes bytes) override {
        if (bytes.size() <= outgoing.room()) {
            for (const std::uint8_t byte : bytes) {
                outgoing.push(byte);
            }
        }
    }
    std::size_t queuedBytes() const final { return outgoing.size(); }
    std::optional<std::uint8_t> read() final { return incoming.pop(); }

    Ring<std::uint8_t, 512> outgoing;
    Ring<std::uint8_t, 256> incoming;
};

/// Stands in for a baud rate generator, where a port would otherwise be infinitely fast.
class BaudPace {
public:
    /// Whether a byte may go in this millisecond.
    bool tick() {
        constexpr std::uint32_t kBitsPerByte = 10;
        static_assert(kBaud <= 1000 * kBitsPerByte);
        millibits_ = millibits_ % (1000 * kBitsPerByte) + kBaud;
        return millibits_ >= 1000 * kBitsPerByte;
    }

private:
    std::uint32_t millibits_ = 0;
};

}  // namespace pulsegate::firmware
