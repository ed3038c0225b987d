#pragma once

#include "boards/stm32f4/registers.hpp"
#include "core/queued_link.hpp"

namespace pulsegate::firmware::stm32 {

/// A USART at kBaud, 8N1.
class Uart final : public QueuedLink {
public:
    /// QEMU has no transmit interrupt, and its board calls transmitOne() instead.
    enum class Transmit : std::uint8_t { ByInterrupt, ByCaller };

    Uart(Address address, std::uint32_t bus_hz, Transmit transmit);

    /// The handler must reach this object from here on.
    static void listen(Interrupt interrupt);
    void write(Bytes bytes) override;
    void onInterrupt();
    /// False if there was nothing to send.
    bool transmitOne();

private:
    UsartRegisters& usart_;
    Transmit transmit_;
};

}  // namespace pulsegate::firmware::stm32
