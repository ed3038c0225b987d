#include "chips/hd44780.hpp"

namespace pulsegate::firmware {
namespace {

constexpr std::uint8_t kEightBitNibble = 0x3;
constexpr std::uint8_t kFourBitNibble = 0x2;
constexpr std::uint8_t kFourBitsTwoLines = 0x28;
constexpr std::uint8_t kOnWithoutCursor = 0x0C;
constexpr std::uint8_t kMoveRight = 0x06;
constexpr std::uint8_t kHome = 0x02;
constexpr std::array<std::uint8_t, 2> kGoToRow{0x80, 0xC0};

// With a margin for a slow oscillator, since the busy flag cannot be read.
constexpr std::uint32_t kInstructionUs = 60;
constexpr std::uint32_t kHomeUs = 2500;
constexpr std::array<std::uint32_t, 3> kWakeUs{4500, 150, kInstructionUs};
/// One stray pulse puts every later nibble out of step, and would leave old values on show.
constexpr int kScreensPerConfigure = 5;

}  // namespace

Hd44780::Hd44780(Pins& pins, Delay& delay) : pins_(pins), delay_(delay) {
    configure();
}

void Hd44780::strobe(bool is_data, std::uint8_t nibble) {
    pins_.present(is_data, nibble);
    delay_.waitUs(1);
    pins_.enable(true);
    delay_.waitUs(1);
    pins_.enable(false);
    delay_.waitUs(1);
}

void Hd44780::send(bool is_data, std::uint8_t byte) {
    strobe(is_data, byte >> 4U);
    strobe(is_data, byte & 0x0FU);
    delay_.waitUs(kInstructionUs);
}

void Hd44780::configure() {
    // Three of these reach 8-bit mode from any state, even from the middle of a byte.
    for (const std::uint32_t wait_us : kWakeUs) {
        strobe(false, kEightBitNibble);
        delay_.waitUs(wait_us);
    }
    strobe(false, kFourBitNibble);
    delay_.waitUs(kInstructionUs);
    for (const std::uint8_t instruction :
         {kFourBitsTwoLines, kOnWithoutCursor, kMoveRight, kHome}) {
        send(false, instruction);
    }
    delay_.waitUs(kHomeUs);
    shown_since_configured_ = 0;
}

void Hd44780::show(const Screen& screen) {
    if (++shown_since_configured_ >= kScreensPerConfigure) {
        configure();
    }
    for (std::size_t row = 0; row < screen.size(); ++row) {
        send(false, kGoToRow[row]);
        for (const char cell : screen[row]) {
            send(true, static_cast<std::uint8_t>(cell));
        }
    }
}

}  // namespace pulsegate::firmware
