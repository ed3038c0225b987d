#include <fmt/format.h>

#include "formats/reading.hpp"

namespace pulsegate::formats {
namespace {

class RefusalsTest : public testing::Test {
protected:
    /// `row` is given each number below `count`.
    static std::string rowsOf(int count, const std::function<std::string(int)>& row) {
        std::string text;
        for (int i = 0; i < count; ++i) {
            text += row(i) + "\n";
        }
        return text;
    }

    std::string refusalOf(const std::string& text) { return refusal(dir.write("file.csv", text)); }

    test::TempDir dir;
};

TEST_F(RefusalsTest, AFileOfTwoPeople) {
    const auto in_turn = [](int i) { return fmt::format("{0},A,97,60\n{0},B,85,110", i); };
    EXPECT_THAT(refusalOf("time_s,Patient,SpO2,Pulse\n" + rowsOf(100, in_turn)),
                says("line 3", "column Patient changes", "a file of their own"));
    const auto one_after_the_other = [](int i) {
        return fmt::format("{},{},{}", i * 10, 1 + i / 9000, i % 80);
    };
    EXPECT_THAT(refusalOf("time_ms,subject_id,ppg\n" + rowsOf(10'000, one_after_the_other)),
                says("line 9002", "column subject_id changes"));
}

TEST_F(RefusalsTest, NotAFileOfOnePersonWhoIsNamedNowAndThen) {
    const auto row = [](int i) {
        return fmt::format("{},{},{},97,60", i, i % 10 == 0 ? "A" : "",
                           i < 50 ? "awake" : "asleep");
    };
    EXPECT_EQ(refusalOf("Time,Patient,Patient state,SpO2,Pulse\n" + rowsOf(100, row)),
              "(not refused)");
}

TEST_F(RefusalsTest, GapsThatAddUpToYears) {
    const std::string gaps = repeated("~ 51840000\n", 200);
    dir.write("one.hea", "one 1 100 1000\none.dat 16 200 16 0 0 0 0 PLETH\n");
    dir.write("one.dat", std::string(2000, '\1'));
    const auto header = dir.write("long.hea", "long/201 1 100\none 1000\n" + gaps);
    EXPECT_THAT([&] { openRecording(header, {}); },
                testing::ThrowsMessage<ReadError>(says("limit of 366 days")));
    const auto row = [](int i) { return fmt::format("{},97,60", i / 1000 * 86000 + i % 1000); };
    EXPECT_THAT(refusalOf("time_s,SpO2,Pulse\n" + rowsOf(400'000, row)), says("limit of 366 days"));
}

TEST_F(RefusalsTest, AGzipThatUnpacksOutOfAllProportion) {
    // Comments, since they are the quickest to pass over.
    const auto path = dir.write("bomb", "time_ms,ppg\n" + rowsOf(5000, [](int i) {
                                            return fmt::format("{},{}", i * 10, i % 80);
                                        }) + repeated(std::string(60'000, '#') + "\n", 1200));
    ASSERT_EQ(std::system(("gzip " + path.string()).c_str()), 0);
    EXPECT_THAT(refusal(dir / "bomb.gz"), says("over 500 times its size"));
}

TEST_F(RefusalsTest, ALongLineIsBlamedOnSamplesOnlyIfItHoldsThem) {
    const std::string numbers = repeated("512,", 20'000);
    EXPECT_THAT(refusalOf(numbers + "\n" + numbers + "\n"), says("a row of its own"));
    for (const std::string& line : {std::string(70'000, 'a'), "[" + numbers + "1]"}) {
        EXPECT_THAT(refusalOf(repeated(line + "\n", 2)), testing::EndsWith("limit of 65536 bytes"));
    }
}

TEST_F(RefusalsTest, TooLongATitleIsNotBlamedOnAGoodRow) {
    EXPECT_THAT(refusalOf(repeated("A title\n", 1001) + repeated("512,3\n", 4000)),
                says("first 1000 lines (they start at line 1002)"));
}

TEST_F(RefusalsTest, AnEmptyPulseColumnIsNotTakenForHoursOfRates) {
    const auto row = [](int i) { return fmt::format("{},", i * 8); };
    EXPECT_THAT(refusalOf("time,pulse\n" + rowsOf(4275, row)), says("flag: ", "state no unit"));
}

}  // namespace
}  // namespace pulsegate::formats
