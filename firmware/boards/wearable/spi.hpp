#pragma once

#include "boards/wearable/pin.hpp"
#include "chips/buses.hpp"

namespace pulsegate::firmware::stm32 {

/// An SPI master with one chip.
class Spi final : public SpiDevice {
public:
    /// The clock is the bus's divided by 2 << `divider_code`.
    Spi(Address address, std::uint32_t divider_code, std::span<const Pin> lines, Pin select);

    bool transfer(Bytes command, Bytes out, std::span<std::uint8_t> in) override;

private:
    bool exchange(std::uint8_t& byte);

    SpiRegisters& spi_;
    Pin select_;
};

}  // namespace pulsegate::firmware::stm32
