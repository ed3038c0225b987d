// The gateway's driver on literal bytes, which were made with Python's zlib and not with lib/wire.

#include <gmock/gmock.h>

#include <random>
#include <set>

#include "drivers/pulsegate/range_set.hpp"
#include "gateway.hpp"

namespace pulsegate::firmware::test {
namespace {

using testing::ElementsAre;
using testing::Pair;

const Buffer kStatus{0x00, 0x04, 0x01, 0x01, 0x07, 0x01, 0x01, 0x04, 0xE8, 0x07, 0x10, 0x01,
                     0x01, 0x03, 0x01, 0x01, 0x01, 0x01, 0x08, 0xD6, 0x05, 0xCB, 0x07, 0xFB,
                     0x01, 0x51, 0x01, 0x01, 0x01, 0x05, 0x91, 0x7D, 0x85, 0x84, 0x00};
const Buffer kLive{0x00, 0x04, 0x01, 0x02, 0x07, 0x01, 0x01, 0x07, 0x10, 0x07, 0xE8,
                   0x07, 0x9A, 0x4E, 0x0B, 0x03, 0x03, 0xC0, 0x9A, 0x0C, 0x03, 0x1C,
                   0x80, 0xD3, 0x0E, 0x05, 0x23, 0x02, 0xCA, 0x35, 0x00};

TEST(WearableDriver, ReadsTheDocumentedStatusAndBlock) {
    Gateway gateway;
    gateway.receive(kStatus, 0);
    gateway.receive(kLive, 0);
    EXPECT_EQ(gateway.last, (Reading{Sensor::Ok, 97, 72.5, 2.5, 80}));
    const auto frame = [](std::int32_t red) {
        return Counts{red, 120000, 0, 0, kMissingCount, kMissingCount, kMissingCount};
    };
    EXPECT_THAT(gateway.boots[7], ElementsAre(Pair(1000, frame(100000)), Pair(1001, frame(100002)),
                                              Pair(1002, frame(100000))));
}

TEST(WearableDriver, IgnoresABlockThatComesTwice) {
    Gateway gateway;
    gateway.receive(kLive, 0);
    gateway.receive(kLive, 0);
    EXPECT_EQ(gateway.live_frames, 3);
}

TEST(WearableDriver, SendsTheDocumentedCommandAndNoClockThatItDoubts) {
    Gateway gateway;
    gateway.utc_at_start_s.reset();
    gateway.receive(kStatus, 0);
    EXPECT_FALSE(gateway.command("measure", "spo2"));
    EXPECT_EQ(gateway.outbox, (Buffer{0x00, 0x04, 0x01, 0x44, 0x07, 0x01, 0x01, 0x02, 0x01, 0x06,
                                      0x02, 0x6F, 0xF9, 0xCE, 0x76, 0x00}));
}

TEST(WearableDriver, NamesAnotherProtocolVersionOnce) {
    Gateway gateway;
    for (int i = 0; i < 2; ++i) {
        gateway.receive(
            Buffer{0x00, 0x04, 0x02, 0x01, 0x07, 0x01, 0x01, 0x05, 0xA1, 0x11, 0xBD, 0x5C, 0x00},
            0);
    }
    EXPECT_THAT(gateway.problems, ElementsAre(testing::HasSubstr("protocol 2")));
}

TEST(WearableDriver, IsKnownByAWholeFrame) {
    using Kind = drivers::Match::Kind;
    const auto match = drivers::findDriver("pulsegate")->signatures.at(0).match;
    EXPECT_EQ(match(kLive).length, kLive.size());
    EXPECT_EQ(match(Bytes(kLive).first(10)).kind, Kind::Incomplete);
    Buffer damaged = kLive;
    ++damaged[12];
    EXPECT_EQ(match(damaged).kind, Kind::None);
}

TEST(RangeSet, AgreesWithAPlainSet) {
    std::mt19937 random(1);
    drivers::RangeSet ranges;
    std::set<std::uint32_t> plain;
    const auto below = [&](unsigned limit) { return static_cast<std::uint32_t>(random() % limit); };
    for (int round = 0; round < 300; ++round) {
        const wire::Range added{below(500), below(6)};
        ranges.add(added);
        for (std::uint32_t n = added.first; n < added.end(); ++n) {
            plain.insert(n);
        }
        const wire::Range asked{below(500), below(20)};
        wire::Range hole{asked.first, 0};
        while (hole.first < asked.end() && plain.contains(hole.first)) {
            ++hole.first;
        }
        while (hole.end() < asked.end() && !plain.contains(hole.end())) {
            ++hole.count;
        }
        ASSERT_EQ(ranges.firstHole(asked), hole);
    }
}

}  // namespace
}  // namespace pulsegate::firmware::test
