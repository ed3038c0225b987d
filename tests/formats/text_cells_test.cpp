#include "formats/text/number.hpp"
#include "formats/text/stamp.hpp"
#include "formats/text/stated_rate.hpp"
#include "reading.hpp"

namespace pulsegate::formats::text {
namespace {

using testing::Contains;

TEST(TextNumber, ReadsEitherDecimalMarkAndGroups) {
    EXPECT_EQ(parseNumber("-1.5e3", '.'), -1500);
    EXPECT_EQ(parseNumber("+1,5E3", ','), 1500);
    EXPECT_EQ(parseNumber("1,234,567.5", '.'), 1234567.5);
    EXPECT_EQ(parseNumber("1.234,5", ','), 1234.5);
    EXPECT_EQ(parseNumber("\u22121\u00A0234,5", ','), -1234.5);
    EXPECT_EQ(parseNumber("1'234.5", '.'), 1234.5);
    EXPECT_EQ(parseNumber("１２．５", '.'), 12.5);
    for (const char* cell :
         {"", "12,5", "0,123", "1234,567", "1 2", "12abc", "nan", "inf", "1e999"}) {
        EXPECT_FALSE(parseNumber(cell, '.')) << cell;
    }
}

TEST(TextStamp, ReadsTheUsualSpellings) {
    constexpr int kNinthOfMarch2024 = 19791;
    for (const char* cell :
         {"2024-03-09T13:05:07.25Z", "2024-03-09 14:05:07,25+01:00",
          "2024/03/09 07:35:07.250 -0530", "09.03.2024 13:05:07.25", "3/9/24 1:05:07.25 PM",
          "Sat, 9 Mar 2024 13:05:07.25 GMT", "13:05:07:250 March 9th, 2024",
          "[13:05:07.250 09/03/2024]", "20240309 13:05:07.25", "2024年3月9日 13:05:07.25"}) {
        const auto stamp = parseStamp(cell);
        ASSERT_TRUE(stamp) << cell;
        EXPECT_EQ(stamp->time_s, 47107.25) << cell;
        EXPECT_THAT(stamp->days, Contains(kNinthOfMarch2024)) << cell;
    }
    EXPECT_EQ(parseStamp("12:00:01 AM").value().time_s, 1);
    EXPECT_EQ(parseStamp("2:03.5").value().time_s, 123.5);
    EXPECT_EQ(parseStamp("1 days 00:00:02").value().days[0], 1);
    for (const char* cell : {"", "12.5", "1 2 3", "1,2,3", "2024-13-40", "12:99", "Total", "May"}) {
        EXPECT_FALSE(parseStamp(cell)) << cell;
    }
}

TEST(TextStamp, AnEndlessFractionIsNoTime) {
    EXPECT_EQ(parseStamp("20240309130507.25").value().time_s, 47107.25);
    for (const std::string start : {"20240309130507.", "2024-03-09 13:05:07."}) {
        EXPECT_FALSE(parseStamp(start + std::string(400, '1'))) << start;
    }
}

TEST(TextStatedRate, IsFoundInTheUsualWordings) {
    for (const char* line :
         {"# Sampling Rate (Hz):= 250.00", "fs=250", "Sample rate,250,,", "Rate: 250 Hz",
          "% 2 channels sampled at 0.25 kHz", "Abtastrate;250,0", "\"samplingFrequency\": 250,"}) {
        EXPECT_EQ(statedRateHz(line, ','), 250) << line;
    }
    for (const char* line : {"Heart rate: 72", "Notch frequency: 50 Hz", "Baud rate 115200",
                             "Rate: 72 bpm", "Samples: 1000", "Sample rate: unknown, gain 100"}) {
        EXPECT_FALSE(statedRateHz(line, ',')) << line;
    }
}

}  // namespace
}  // namespace pulsegate::formats::text
