#include "chips/afe4490.hpp"

#include "wire/samples.hpp"

namespace pulsegate::firmware {
namespace {

enum Register : std::uint8_t {
    Control0 = 0x00,
    RedSample = 0x01,
    RedLed = 0x03,
    RedAmbientSample = 0x05,
    InfraredSample = 0x07,
    InfraredLed = 0x09,
    InfraredAmbientSample = 0x0B,
    FirstConversion = 0x0D,
    FirstAdcReset = 0x15,
    PrpCount = 0x1D,
    Control1 = 0x1E,
    LedControl = 0x22,
    Control2 = 0x23,
    RedLessAmbient = 0x2E,
    InfraredLessAmbient = 0x2F,
};

constexpr std::uint32_t kSpiWrite = 0;
constexpr std::uint32_t kSpiRead = 1U << 0U;
constexpr std::uint32_t kSoftwareReset = 1U << 3U;
constexpr std::uint32_t kTimerOnEightAverages = 1U << 8U | 7U;
constexpr std::uint32_t kRange75Ma = 1U << 16U;
constexpr std::uint32_t kTransmitterAndReceiverOff = 0b110;

// In counts of the chip's 4 MHz clock.
constexpr std::uint32_t kPeriod = 4'000'000 / wire::kRateHz;
constexpr std::uint32_t kQuarter = kPeriod / 4;
constexpr std::uint32_t kLedOn = 2000;
constexpr std::uint32_t kLedSettle = 80;
constexpr std::uint32_t kAdcReset = 6;

/// From 22 bits of two's complement.
constexpr std::int32_t countOf(std::uint32_t code) {
    return static_cast<std::int32_t>(code << 10U) >> 10;
}

}  // namespace

LightSensor::Traits Afe4490::traits() const {
    // Full scale is where the linear range ends, at 1 V. A step of drive is 0.29 mA.
    return {.full_scale_count = 1'747'600,
            .dark_count = 2000,
            .min_drive = 4,
            .usual_drive = 20,
            .max_drive = 170,
            .warm_up_frames = wire::kRateHz,
            .poll_every_ms = 1};
}

bool Afe4490::write(std::uint8_t address, std::uint32_t value) {
    return spi_.transfer(with24Bits(address, value), {}, {});
}

std::optional<std::uint32_t> Afe4490::fetch(std::uint8_t address) {
    std::array<std::uint8_t, 3> value{};
    return spi_.transfer({&address, 1}, {}, value) ? std::optional(bigEndian(value)) : std::nullopt;
}

bool Afe4490::writeTiming() {
    bool ok = true;
    const auto window = [&](std::uint32_t address, std::uint32_t first, std::uint32_t last) {
        ok = ok && write(static_cast<std::uint8_t>(address), first) &&
             write(static_cast<std::uint8_t>(address + 1), last);
    };
    // Each phase is sampled at the end of one quarter of the period, and converted during the next.
    constexpr std::array kSampled{RedAmbientSample, InfraredSample, InfraredAmbientSample,
                                  RedSample};
    for (std::uint32_t quarter = 0; quarter < 4; ++quarter) {
        const std::uint32_t begin = quarter * kQuarter;
        const std::uint32_t end = begin + kQuarter;
        window(kSampled[quarter], end - kLedOn + kLedSettle, end - 2);
        window(FirstAdcReset + 2 * quarter, begin, begin + kAdcReset - 1);
        window(FirstConversion + 2 * quarter, begin + kAdcReset, end - 1);
    }
    window(InfraredLed, 2 * kQuarter - kLedOn, 2 * kQuarter - 1);
    window(RedLed, kPeriod - kLedOn, kPeriod - 1);
    return ok && write(PrpCount, kPeriod - 1);
}

bool Afe4490::start() {
    // The reset leaves the gain at 500 kilohms and the LEDs on an H-bridge.
    const bool ok = write(Control0, kSoftwareReset) && write(Control0, kSpiWrite) &&
                    writeTiming() && write(Control1, kTimerOnEightAverages) &&
                    setDrive({traits().usual_drive, traits().usual_drive});
    adc_ready_.take();
    return ok;
}

void Afe4490::stop() {
    write(Control0, kSpiWrite);
    write(Control2, kTransmitterAndReceiverOff);
}

bool Afe4490::setDrive(Light steps) {
    const auto value = kRange75Ma | static_cast<std::uint32_t>(steps.infrared << 8 | steps.red);
    return write(Control0, kSpiWrite) && write(LedControl, value) && write(Control0, kSpiRead) &&
           fetch(LedControl) == value;
}

std::optional<LightSensor::Batch> Afe4490::read() {
    if (!adc_ready_.take()) {
        return Batch{};
    }
    const auto red = fetch(RedLessAmbient);
    const auto infrared = fetch(InfraredLessAmbient);
    // SPI has no acknowledgement: only a known register shows that the chip is there and set up.
    if (!red || !infrared || fetch(PrpCount) != kPeriod - 1) {
        return std::nullopt;
    }
    sample_ = {countOf(*red), countOf(*infrared)};
    return Batch{{&sample_, 1}};
}

}  // namespace pulsegate::firmware
