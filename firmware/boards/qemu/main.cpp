// The wearable on QEMU's netduinoplus2, which has the processor, the timers and the USARTs, but
// no clock control, pins, I2C or watchdog. docs/firmware.md has its files and arguments.

#include <algorithm>

#include "boards/qemu/file_parts.hpp"
#include "boards/stm32f4/runtime.hpp"
#include "boards/stm32f4/timebase.hpp"
#include "boards/stm32f4/uart.hpp"
#include "core/wearable.hpp"

namespace pulsegate::firmware {
namespace {

using namespace stm32;

constexpr std::uint32_t kProcessorHz = 168'000'000;
constexpr std::uint32_t kTimerHz = 1'000'000'000;
constexpr std::uint32_t kMaxSpeed = 20;
/// After the emulator has been kept waiting, the main loop must still get its turns.
constexpr std::uint32_t kTicksPerTurn = 4 * kMaxSpeed;

struct Board {
    Timebase timebase{kTimerHz};
    Uart uart{Usart1, kProcessorHz, Uart::Transmit::ByCaller};
    BaudPace pace;
    FileSensor sensor;
    FileFlash flash;
    std::atomic<std::uint32_t> ticks_this_turn = 0;
};

std::optional<Board> board;
std::optional<Wearable> wearable;

}  // namespace

void runBoard() {
    board.emplace();
    wearable.emplace(
        Hardware{.sensor = &board->sensor, .flash = &board->flash, .usb = &board->uart},
        Settings{.boot_id = semihosting::timeNoise()});
    sealArena();
    semihosting::report("arena_bytes=", arenaUsedBytes());
    if (semihosting::argument("exit=")) {
        semihosting::exit(0);
    }
    const std::uint32_t speed =
        std::clamp<std::uint32_t>(semihosting::argument("speed=").value_or(1), 1, kMaxSpeed);
    Uart::listen(Usart1Interrupt);
    board->timebase.startTicks(kProcessorHz, 1000 / speed);
    std::size_t least_free_bytes = std::numeric_limits<std::size_t>::max();
    for (std::uint32_t turns_with_frames = 0;;) {
        if (wearable->poll() && ++turns_with_frames % 100 == 0 &&
            stackFreeBytes() < least_free_bytes) {
            least_free_bytes = stackFreeBytes();
            semihosting::report("free_stack_bytes=", least_free_bytes);
        }
        board->ticks_this_turn = 0;
        sleepUntilInterrupt();
    }
}

void onFatalError() {
    semihosting::report("fatal_error=", 1);
    semihosting::exit(1);
}

void onSysTick() {
    while (board->ticks_this_turn < kTicksPerTurn && board->timebase.takeTick()) {
        ++board->ticks_this_turn;
        wearable->tick();
        if (board->pace.tick()) {
            board->uart.transmitOne();
        }
    }
}

void onUsart1() {
    board->uart.onInterrupt();
}

void onUsart2() {
    onFatalError();
}

}  // namespace pulsegate::firmware
