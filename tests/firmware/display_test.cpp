#include <gtest/gtest.h>

#include <utility>

#include "chips/hd44780.hpp"

namespace pulsegate::firmware {
namespace {

/// An HD44780 as it is after power-on.
struct LcdModel final : Hd44780::Pins, Delay {
    void waitUs(std::uint32_t duration_us) override { now_us += duration_us; }
    void present(bool is_data, std::uint8_t nibble) override {
        EXPECT_FALSE(enabled);
        rs = is_data;
        lines = nibble;
    }

    void enable(bool high) override {
        if (!std::exchange(enabled, high) || high) {
            return;
        }
        hurried = hurried || now_us < busy_until_us;
        if (!four_bits) {
            execute(lines << 4U);
        } else if (upper) {
            execute(*std::exchange(upper, std::nullopt) << 4U | lines);
        } else {
            upper = lines;
        }
    }

    void execute(unsigned byte) {
        busy_until_us = now_us + (!rs && byte < 4 ? 1520 : 41);
        if (rs) {
            memory[address++ % memory.size()] = static_cast<char>(byte);
        } else if (byte >= 0x80) {
            address = byte - 0x80;
        } else if (byte >> 5U == 1) {
            four_bits = (byte & 0x10U) == 0;
            two_lines = (byte & 0x08U) != 0;
        } else if (byte >> 3U == 1) {
            on = byte == 0x0C;
        }
    }

    std::string text() const {
        return on && two_lines ? memory.substr(0, 16) + memory.substr(0x40, 16) : "";
    }

    std::string memory = std::string(128, '?');
    std::optional<unsigned> upper;
    unsigned lines = 0;
    unsigned address = 0;
    std::uint32_t now_us = 0;
    std::uint32_t busy_until_us = 0;
    bool hurried = false;
    bool rs = false;
    bool enabled = false;
    bool four_bits = false;
    bool two_lines = false;
    bool on = false;
};

constexpr std::string_view kText = "SpO2 97% P 72   Battery 80%     ";

Screen screen() {
    Screen rows{};
    kText.copy(rows[0].data(), 16);
    kText.copy(rows[1].data(), 16, 16);
    return rows;
}

TEST(Hd44780, ShowsBothRows) {
    LcdModel lcd;
    Hd44780(lcd, lcd).show(screen());
    EXPECT_EQ(lcd.text(), kText);
    EXPECT_FALSE(lcd.hurried);
}

TEST(Hd44780, RecoversFromAStrayPulse) {
    LcdModel lcd;
    Hd44780 display(lcd, lcd);
    lcd.upper = 0x8;
    for (int i = 0; i < 5; ++i) {
        display.show(screen());
    }
    EXPECT_EQ(lcd.text(), kText);
}

}  // namespace
}  // namespace pulsegate::firmware
