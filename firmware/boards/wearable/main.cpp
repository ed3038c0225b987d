// The wearable on real hardware.

#include "boards/stm32f4/runtime.hpp"
#include "boards/stm32f4/timebase.hpp"
#include "boards/stm32f4/uart.hpp"
#include "boards/wearable/config.hpp"
#include "boards/wearable/i2c.hpp"
#include "boards/wearable/parts.hpp"
#include "boards/wearable/spi.hpp"
#include "boards/wearable/system.hpp"
#include "chips/afe4490.hpp"
#include "chips/bq27200.hpp"
#include "chips/max3010x.hpp"
#include "chips/spi_flash.hpp"
#include "core/wearable.hpp"

namespace pulsegate::firmware {
namespace {

using namespace stm32;

constexpr std::uint32_t kStartingWatchdogMs = 8000;
constexpr std::uint32_t kRunningWatchdogMs = 3000;
/// The front end and the display both need this long with power before they are spoken to.
constexpr std::uint32_t kPowerUpUs = 150'000;

class Board {
public:
    Board() {
        constexpr std::uint32_t kUsartFunction = 7;
        for (const Pin& pin : {kUsbTx, kUsbRx, kBluetoothTx, kBluetoothRx}) {
            pin.configure(Pin::Mode::Alternate, Pin::Drive::PullUp, kUsartFunction);
        }
    }

    Hardware hardware() {
        return {.sensor = max_.detect() ? static_cast<LightSensor*>(&max_) : &afe_,
                .gauge = &gauge_,
                .ecg = kHasEcg ? &ecg_ : nullptr,
                .band = kHasBand ? &band_ : nullptr,
                .buttons = &buttons_,
                .display = &display_,
                .flash = &flash_,
                .usb = &usb,
                .bluetooth = &bluetooth};
    }

    Timebase timebase{kSystemHz};
    Uart usb{Usart1, kSystemHz, Uart::Transmit::ByInterrupt};
    Uart bluetooth{Usart2, kApb1Hz, Uart::Transmit::ByInterrupt};

private:
    SolenoidBand band_;
    AdcEcg ecg_;
    PinButtons buttons_;
    I2c i2c_{kScl, kSda, timebase};
    Max3010x max_{i2c_, kMaxLedsSwapped};
    Bq27200 gauge_{i2c_};
    Spi afe_spi_{Spi1, 3, kAfeSpi, kAfeSelect};  // 3 MHz
    AfeReady afe_ready_;
    Afe4490 afe_{afe_spi_, afe_ready_};
    Spi flash_spi_{Spi2, 1, kFlashSpi, kFlashSelect};  // 6 MHz
    SpiFlash flash_{flash_spi_, timebase};
    LcdPins lcd_pins_;
    Hd44780 display_{lcd_pins_, timebase};
};

std::optional<Board> board;
std::optional<Wearable> wearable;

}  // namespace

void runBoard() {
    setWatchdog(kStartingWatchdogMs);
    startClocks();
    kSolenoid.output(false);
    Timebase(kSystemHz).waitUs(kPowerUpUs);
    const auto boot_id = randomWord();
    if (!boot_id) {
        onFatalError();
    }
    board.emplace();
    wearable.emplace(board->hardware(), Settings{*boot_id, kSpo2Curve, kBand});
    sealArena();
    Uart::listen(Usart1Interrupt);
    Uart::listen(Usart2Interrupt);
    setWatchdog(kRunningWatchdogMs);
    board->timebase.startTicks(kSystemHz);
    for (;;) {
        if (wearable->poll()) {
            feedWatchdog();
        }
        sleepUntilInterrupt();
    }
}

void onFatalError() {
    kSolenoid.output(false);
    resetChip();
}

void onSysTick() {
    while (board->timebase.takeTick()) {
        wearable->tick();
    }
}

void onUsart1() {
    board->usb.onInterrupt();
}

void onUsart2() {
    board->bluetooth.onInterrupt();
}

}  // namespace pulsegate::firmware
