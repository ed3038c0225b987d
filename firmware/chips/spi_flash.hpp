#pragma once

#include "chips/buses.hpp"

namespace pulsegate::firmware {

/// A serial NOR flash with 4 KB sectors, such as the W25Q series. It uses 16 MB at most.
class SpiFlash final : public Flash {
public:
    /// Waits for an erase that a reset interrupted, and asks the chip its size.
    SpiFlash(SpiDevice& spi, Delay& delay);

    std::uint32_t sizeBytes() const override { return size_bytes_; }
    bool ready() override;
    bool read(std::uint32_t address, std::span<std::uint8_t> into) override;
    bool program(std::uint32_t address, Bytes bytes) override;
    bool beginErase(std::uint32_t address) override;

private:
    bool ask(std::uint8_t command, std::span<std::uint8_t> answer);
    std::optional<std::uint32_t> identify();
    bool enableWrite();
    bool waitUntilReady(std::uint32_t limit_us);

    SpiDevice& spi_;
    Delay& delay_;
    std::uint32_t jedec_id_ = 0;
    std::uint32_t size_bytes_ = 0;
};

}  // namespace pulsegate::firmware
