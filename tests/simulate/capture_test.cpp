#include "simulate/capture.hpp"

#include <gmock/gmock.h>

#include <sstream>

namespace pulsegate::simulate {
namespace {

Capture parsed(const std::string& text) {
    std::istringstream stream(text);
    return parseCapture(stream);
}

TEST(Capture, ComesBackFromItsText) {
    const std::vector<Capture::Transfer> transfers{{0, false, 1, {0x7D, 0x00}},
                                                   {0.25, true, 0, {0xFF}}};
    const std::string text =
        captureHeader("contec-v7") + captureLine(transfers[0]) + captureLine(transfers[1]);
    EXPECT_THAT(text, testing::EndsWith("0.0000 > 1 7D 00\n0.2500 < 0 FF\n"));
    EXPECT_EQ(parsed(text).driver, "contec-v7");
    EXPECT_EQ(parsed(text).transfers, transfers);
    EXPECT_EQ(parsed("\xEF\xBB\xBFpulsegate-capture 1\r\n\r\n0.25 < 0 ff\r\n").transfers.at(0),
              transfers[1]);
}

TEST(Capture, ABadLineIsNamed) {
    for (const std::string line :
         {"1 < 0 GG", "1 < 0 1", "1 ? 0 00", "-1 < 0 00", "x", "1 < 300 00"}) {
        EXPECT_THAT([&] { parsed("pulsegate-capture 1\n" + line); },
                    testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr("line 2")));
    }
}

}  // namespace
}  // namespace pulsegate::simulate
