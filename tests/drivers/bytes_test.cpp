#include "drivers/bytes.hpp"

#include <gtest/gtest.h>

namespace pulsegate::drivers {
namespace {

TEST(Bytes, CrcsGiveTheirCheckValues) {
    EXPECT_EQ(crc8(bytesOf("123456789")), 0xF4);
    EXPECT_EQ(crc8Maxim(bytesOf("123456789")), 0xA1);
}

TEST(Bytes, PrintableTextIsValidUtf8) {
    EXPECT_EQ(printable(bytesOf(" Oxímetro 血氧 ")), "Oxímetro 血氧");
    EXPECT_EQ(printable(bytesOf("a\x1B[0m")), "a?[0m");
    // The controls above ASCII end at the no-break space.
    EXPECT_EQ(printable(bytesOf("\x7F \xC2\x9F \xC2\xA0")), "? ?? \xC2\xA0");
    // Overlong, a surrogate, beyond Unicode, and cut short.
    EXPECT_EQ(printable(bytesOf("\xC0\x80 \xED\xA0\x80 \xF4\x90\x80\x80 \xE8\xA1")),
              "?? ??? ???? ??");
    EXPECT_EQ(printable(bytesOf("   ")), "");
}

TEST(Bytes, AnImpossibleDateIsNoDate) {
    EXPECT_FALSE(isoDateTime(2023, 2, 29, 0, 0, 0));
    EXPECT_FALSE(isoDateTime(0, 1, 1, 0, 0, 0));
    EXPECT_FALSE(isoDateTime(2024, 1, 1, 24, 0, 0));
}

}  // namespace
}  // namespace pulsegate::drivers
