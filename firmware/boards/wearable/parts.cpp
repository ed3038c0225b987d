#include "boards/wearable/parts.hpp"

#include "boards/stm32f4/timebase.hpp"
#include "boards/wearable/config.hpp"
#include "boards/wearable/system.hpp"

namespace pulsegate::firmware::stm32 {
namespace {

constexpr std::int32_t kAdcCounts = 4096;
constexpr std::int64_t kSupplyUv = 3'300'000;

void prepareAnalog(const Pin& pin) {
    constexpr std::uint32_t kSampleFor144Cycles = 6;
    pin.configure(Pin::Mode::Analog);
    auto& adc = at<AdcRegisters>(Adc1);
    modify(adc.smpr2, 0, kSampleFor144Cycles << (3 * (8 + pin.index)));
    adc.cr2 = bit(0);
}

std::optional<std::int32_t> convert(const Pin& pin) {
    constexpr std::uint32_t kStart = bit(30);
    constexpr std::uint32_t kDone = bit(1);
    auto& adc = at<AdcRegisters>(Adc1);
    adc.sr = 0;
    adc.sqr3 = 8 + pin.index;
    modify(adc.cr2, 0, kStart);
    if (!waitFor(100, [&] { return (adc.sr & kDone) != 0; })) {
        return std::nullopt;
    }
    return static_cast<std::int32_t>(adc.dr);
}

}  // namespace

AfeReady::AfeReady() {
    // The edge is latched in EXTI and polled: its interrupt stays off in the NVIC.
    kAfeReady.configure(Pin::Mode::Input, Pin::Drive::PullUp);
    modify(at<ExtiRegisters>(Exti).rtsr, 0, bit(kAfeReady.index));
    modify(at<ExtiRegisters>(Exti).imr, 0, bit(kAfeReady.index));
}

bool AfeReady::take() {
    auto& exti = at<ExtiRegisters>(Exti);
    const std::uint32_t pending = exti.pr & bit(kAfeReady.index);
    exti.pr = pending;
    return pending != 0;
}

LcdPins::LcdPins() {
    kLcdEnable.output(false);
    kLcdRs.output(false);
    for (const Pin& pin : kLcdData) {
        pin.output(false);
    }
}

void LcdPins::present(bool is_data, std::uint8_t nibble) {
    kLcdRs.set(is_data);
    for (unsigned i = 0; i < kLcdData.size(); ++i) {
        kLcdData[i].set((nibble & bit(i)) != 0);
    }
}

void LcdPins::enable(bool high) {
    kLcdEnable.set(high);
}

PinButtons::PinButtons() {
    for (const Pin& pin : kButtons) {
        pin.configure(Pin::Mode::Input, Pin::Drive::PullUp);
    }
}

bool PinButtons::held(Button button) {
    return !kButtons[static_cast<std::size_t>(button)].high();
}

AdcEcg::AdcEcg() {
    prepareAnalog(kEcgIn);
    kLeadOff.configure(Pin::Mode::Input, Pin::Drive::PullUp);
}

std::optional<std::int32_t> AdcEcg::readUv() {
    const auto count = kLeadOff.high() ? std::nullopt : convert(kEcgIn);
    if (!count) {
        return std::nullopt;
    }
    return static_cast<std::int32_t>((*count - kAdcCounts / 2) * kSupplyUv / kAdcCounts / kEcgGain);
}

SolenoidBand::SolenoidBand() {
    constexpr std::uint32_t kTim3Function = 2;
    constexpr std::uint32_t kPwmHz = 24'000;
    constexpr std::uint32_t kHighUntilCompare = 6U << 4U;
    prepareAnalog(kForceIn);
    auto& timer = at<TimerRegisters>(Tim3);
    timer.psc = kSystemHz / (1000 * kPwmHz) - 1;
    timer.arr = 1000 - 1;
    timer.ccr1 = 0;
    timer.ccmr1 = kHighUntilCompare;
    timer.ccer = bit(0);
    timer.egr = bit(0);
    timer.cr1 = bit(0);
    kSolenoid.configure(Pin::Mode::Alternate, Pin::Drive::PushPull, kTim3Function);
}

void SolenoidBand::setDutyPermille(std::int32_t duty) {
    at<TimerRegisters>(Tim3).ccr1 = duty;
}

std::optional<std::int32_t> SolenoidBand::readForceMn() {
    const auto count = convert(kForceIn);
    // At the top of its range the converter would hide a force above the limit.
    if (!count || *count >= kAdcCounts - kAdcCounts / 32) {
        return std::nullopt;
    }
    return static_cast<std::int32_t>(static_cast<float>(*count - kForceZeroCount) *
                                     kForceMnPerCount);
}

}  // namespace pulsegate::firmware::stm32
