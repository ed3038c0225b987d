#include "chips/spi_flash.hpp"

#include <algorithm>

namespace pulsegate::firmware {
namespace {

enum Command : std::uint8_t {
    PageProgram = 0x02,
    ReadData = 0x03,
    ReadStatus = 0x05,
    WriteEnable = 0x06,
    SectorErase = 0x20,
    JedecId = 0x9F,
};

constexpr std::uint8_t kBusy = 0x01;
constexpr std::uint8_t kWriteEnabled = 0x02;
constexpr std::uint32_t kLongestProgramUs = 5000;
constexpr std::uint32_t kLongestEraseUs = 500'000;
constexpr std::uint32_t kPollUs = 50;

// The last byte of the id is the size as a power of two.
constexpr std::uint32_t kFewestAddressBits = 16;
constexpr std::uint32_t kMostAddressBits = 24;
constexpr std::uint32_t kLargestSizeCode = 0x22;

}  // namespace

SpiFlash::SpiFlash(SpiDevice& spi, Delay& delay) : spi_(spi), delay_(delay) {
    jedec_id_ = waitUntilReady(kLongestEraseUs) ? identify().value_or(0) : 0;
    const std::uint32_t size_code = jedec_id_ & 0xFFU;
    if (size_code >= kFewestAddressBits && size_code <= kLargestSizeCode) {
        size_bytes_ = 1U << std::min(size_code, kMostAddressBits);
    }
}

bool SpiFlash::ask(std::uint8_t command, std::span<std::uint8_t> answer) {
    return spi_.transfer({&command, 1}, {}, answer);
}

std::optional<std::uint32_t> SpiFlash::identify() {
    std::array<std::uint8_t, 3> id{};
    return ask(JedecId, id) ? std::optional(bigEndian(id)) : std::nullopt;
}

bool SpiFlash::ready() {
    std::uint8_t status = 0;
    return ask(ReadStatus, {&status, 1}) && (status & kBusy) == 0;
}

bool SpiFlash::waitUntilReady(std::uint32_t limit_us) {
    for (std::uint32_t waited_us = 0; !ready(); waited_us += kPollUs) {
        if (waited_us >= limit_us) {
            return false;
        }
        delay_.waitUs(kPollUs);
    }
    return true;
}

bool SpiFlash::enableWrite() {
    std::uint8_t status = 0;
    return ask(WriteEnable, {}) && ask(ReadStatus, {&status, 1}) &&
           (status & (kBusy | kWriteEnabled)) == kWriteEnabled;
}

bool SpiFlash::read(std::uint32_t address, std::span<std::uint8_t> into) {
    // A chip that has come loose reads as blank, which would pass for a page with nothing to keep.
    return spi_.transfer(with24Bits(ReadData, address), {}, into) && identify() == jedec_id_;
}

bool SpiFlash::program(std::uint32_t address, Bytes bytes) {
    return enableWrite() && spi_.transfer(with24Bits(PageProgram, address), bytes, {}) &&
           waitUntilReady(kLongestProgramUs);
}

bool SpiFlash::beginErase(std::uint32_t address) {
    return enableWrite() && spi_.transfer(with24Bits(SectorErase, address), {}, {});
}

}  // namespace pulsegate::firmware
