#include "station/pacer.hpp"

#include <gtest/gtest.h>

namespace pulsegate::station {
namespace {

class PacerTest : public testing::Test {
protected:
    static StreamInfo pleth() {
        StreamInfo info{.rate_hz = 100};
        info.add({});
        return info;
    }

    void wait(double duration_s) {
        now_s += duration_s;
        for (; next_tick_s <= now_s; next_tick_s += 0.1) {
            pacer.tick(next_tick_s);
        }
    }

    void deliver(int frames, double after_s, int times = 1) {
        for (int time = 0; time < times; ++time) {
            wait(after_s);
            for (std::int32_t count = 0; count < frames; ++count) {
                pacer.frame({&count, 1});
            }
            pacer.arrived(now_s);
        }
    }

    Block out{1};
    std::optional<Position> last_start;
    Pacer pacer{pleth(), [this](const Block& block, bool, std::optional<Position> start) {
                    block.play(out);
                    last_start = start;
                }};
    double now_s = 0;
    double next_tick_s = 0;
};

TEST_F(PacerTest, LateFramesAreNotLost) {
    deliver(2, 0.02, 100);
    deliver(4, 1.5);
    deliver(4, 0.002, 40);
    deliver(100, 1, 20);
    EXPECT_EQ(out.missingFrames(), 0U);
    EXPECT_EQ(out.frames(), 2364U);
}

TEST_F(PacerTest, LostFramesBecomeAGapWhereTheyWereLost) {
    deliver(2, 0.02, 100);
    wait(1);
    deliver(2, 0.02, 100);
    ASSERT_EQ(out.marks().size(), 1U);
    EXPECT_EQ(out.marks()[0].after_frames, 200U);
    EXPECT_NEAR(static_cast<double>(out.missingFrames()), 100, 2);
}

TEST_F(PacerTest, TheClockGoesOnThroughALongSilence) {
    deliver(2, 0.02, 100);
    wait(60);
    EXPECT_NEAR(static_cast<double>(out.spanFrames()), 6200, 12);
    deliver(2, 0.02, 100);
    EXPECT_NEAR(static_cast<double>(out.spanFrames()), 6400, 2);
}

TEST_F(PacerTest, ASlowClockIsMeasuredAndIsNoLoss) {
    deliver(2, 0.02 / 0.97, 10000);
    EXPECT_EQ(out.missingFrames(), 0U);
    EXPECT_NEAR(*pacer.measuredRateHz(), 97, 0.05);
}

TEST_F(PacerTest, EvenTheBriefestLossOfTheLinkIsAGap) {
    deliver(2, 0.02, 100);
    pacer.linkLost();
    deliver(2, 0.02);
    EXPECT_EQ(out.missingFrames(), 1U);
}

TEST_F(PacerTest, ACountingDeviceThatWasOnlyLateKeepsItsOwnNumbers) {
    pacer.position({7, 5000});
    deliver(2, 0.02, 100);
    deliver(2, 4);
    EXPECT_EQ(last_start, (Position{7, 5200}));
}

TEST_F(PacerTest, ACountingDeviceSettlesItsGapExactly) {
    pacer.position({7, 5000});
    deliver(2, 0.02, 100);
    pacer.linkLost();
    wait(30);
    EXPECT_GT(out.missingFrames(), 2500U);
    pacer.position({7, 8177});
    pacer.arrived(now_s);
    deliver(2, 0.02);
    EXPECT_EQ(out.missingFrames(), 2977U);
}

}  // namespace
}  // namespace pulsegate::station
