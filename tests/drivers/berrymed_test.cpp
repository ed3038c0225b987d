#include <gmock/gmock.h>

#include "rig.hpp"

namespace pulsegate::drivers::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;

// Built from the vendor's "BCI Protocol V1.2"; no capture of a real frame is public.
constexpr std::string_view kBci = "C5 32 07 48 62";
constexpr Reading kBciValues{.spo2_pct = 98, .pulse_bpm = 72};

TEST(BerrymedBci, HoldsTheFirstFramesAndThenReleasesThem) {
    Rig rig("berrymed-bci");
    EXPECT_THAT(rig.feed(hex(kBci, 3)).frames, IsEmpty());
    EXPECT_EQ(rig.feed(hex(kBci)).frames, std::vector(4, Frame{50}));
    EXPECT_THAT(rig.readings, ElementsAre(kBciValues));
}

TEST(BerrymedBci, ReportsAChangeAtItsThirdFrame) {
    Rig rig("berrymed-bci");
    EXPECT_EQ(rig.feed(hex(kBci, 4)).feed(hex("85 32 47 16 62", 2)).last(), kBciValues);
    EXPECT_EQ(rig.feed(hex("85 32 47 16 62")).last().pulse_bpm, 150);
}

TEST(BerrymedBci, IgnoresAWellFormedFrameThatStandsAlone) {
    Rig rig("berrymed-bci");
    rig.feed(join({hex(kBci, 60), hex("C5 32 07 48 42"), hex(kBci, 60)}));
    EXPECT_THAT(rig.readings, Each(kBciValues));
}

TEST(BerrymedBci, DoesNotRepeatOldValuesWhileFramesDisagree) {
    Rig rig("berrymed-bci");
    rig.feed(hex(kBci, 4)).feed(hex("C5 32 07 48 42 C5 32 07 48 43", 200));
    EXPECT_EQ(rig.readings.size(), 1);
}

TEST(BerrymedBci, CountsALostByteAsOneFrame) {
    Rig rig("berrymed-bci");
    rig.feed(join({hex("48 62"), hex(kBci, 4), hex("C5 32 48 62"), hex(kBci, 4)}));
    EXPECT_EQ(rig.dropped_bytes, 6);
    EXPECT_EQ(rig.order, "fffrfgffff");
    EXPECT_THAT(rig.gaps, ElementsAre(1));
}

TEST(BerrymedBci, AFloodOfNoiseDoesNotOutrunTheClock) {
    Rig rig("berrymed-bci");
    rig.feed(hex(kBci, 4)).runFor(2).feed(Buffer(20000, 0x55)).feed(hex(kBci, 4));
    EXPECT_THAT(rig.gaps, ElementsAre(300));
}

}  // namespace
}  // namespace pulsegate::drivers::test
