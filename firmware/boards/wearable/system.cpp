#include "boards/wearable/system.hpp"

#include "boards/stm32f4/timebase.hpp"
#include "boards/wearable/config.hpp"

namespace pulsegate::firmware::stm32 {
namespace {

void enableAndWait(Register& control, unsigned enable_bit) {
    modify(control, 0, bit(enable_bit));
    while ((control & bit(enable_bit + 1)) == 0) {
    }
}

}  // namespace

void startClocks() {
    constexpr unsigned kCrystalOn = 16;
    constexpr unsigned kPllOn = 24;
    constexpr std::uint32_t kCachesPrefetchOneWaitState = bit(10) | bit(9) | bit(8) | 1;
    // The crystal is divided to 1 MHz and multiplied to 192 MHz; a quarter of that serves both
    // the processor and the noise source.
    constexpr std::uint32_t kPllFields = 0x0F43'7FFF;
    constexpr std::uint32_t kPll = kCrystalMhz | 192U << 6U | 1U << 16U | bit(22) | 4U << 24U;
    constexpr std::uint32_t kHalveApb1 = 4U << 10U;
    constexpr std::uint32_t kFromPll = 2;

    auto& rcc = at<RccRegisters>(Rcc);
    enableAndWait(rcc.cr, kCrystalOn);
    modify(rcc.pllcfgr, kPllFields, kPll);
    enableAndWait(rcc.cr, kPllOn);
    at<Register>(FlashAcr) = kCachesPrefetchOneWaitState;
    while ((at<Register>(FlashAcr) & 7U) != 1) {
    }
    rcc.cfgr = kHalveApb1;
    rcc.cfgr = kHalveApb1 | kFromPll;
    while ((rcc.cfgr >> 2U & 3U) != kFromPll) {
    }

    modify(rcc.ahb1enr, 0, bit(0) | bit(1) | bit(2));  // GPIO A, B, C
    modify(rcc.ahb2enr, 0, bit(6));                    // RNG
    modify(rcc.apb1enr, 0,
           bit(0) | bit(1) | bit(14) | bit(17) | bit(21));        // TIM2, TIM3, SPI2, USART2, I2C1
    modify(rcc.apb2enr, 0, bit(4) | bit(8) | bit(12) | bit(14));  // USART1, ADC1, SPI1, SYSCFG
    asm volatile("dsb" ::: "memory");  // a peripheral ignores writes just after its clock starts
}

void setWatchdog(std::uint32_t timeout_ms) {
    constexpr std::uint32_t kStart = 0xCCCC;
    constexpr std::uint32_t kUnlock = 0x5555;
    constexpr std::uint32_t kDivideBy128 = 5;
    constexpr std::uint32_t kMsPerCount = 4;
    auto& watchdog = at<WatchdogRegisters>(Iwdg);
    watchdog.kr = kStart;
    watchdog.kr = kUnlock;
    watchdog.pr = kDivideBy128;
    watchdog.rlr = timeout_ms / kMsPerCount;
    while (watchdog.sr != 0) {
    }
    feedWatchdog();
}

void feedWatchdog() {
    at<WatchdogRegisters>(Iwdg).kr = 0xAAAA;
}

void resetChip() {
    at<Register>(ResetControl) = 0x05FAU << 16U | bit(2);
    for (;;) {
        asm volatile("dsb" ::: "memory");
    }
}

std::optional<std::uint32_t> randomWord() {
    auto& rng = at<RngRegisters>(Rng);
    rng.cr = bit(2);
    // The first word after enabling is to be discarded.
    std::optional<std::uint32_t> word;
    for (int i = 0; i < 2; ++i) {
        const bool ready = waitFor(1000, [&] { return (rng.sr & 0b111U) == 1; });
        word = ready ? std::optional(+rng.dr) : std::nullopt;
    }
    rng.cr = 0;
    return word;
}

}  // namespace pulsegate::firmware::stm32
