#include <gmock/gmock.h>

#include <random>
#include <vector>

#include "wire/codec.hpp"

namespace pulsegate::wire {
namespace {

using Buffer = std::vector<std::uint8_t>;
using testing::ElementsAre;
using testing::ElementsAreArray;

template <typename Message>
Buffer frameOf(const Message& message, std::uint32_t boot_id) {
    FrameBuffer buffer;
    const Bytes bytes = encode(message, boot_id, buffer);
    return {bytes.begin(), bytes.end()};
}

std::vector<Buffer> bodiesIn(Bytes stream, Deframer& deframer) {
    std::vector<Buffer> bodies;
    for (const std::uint8_t byte : stream) {
        if (const auto packet = deframer.push(byte)) {
            bodies.emplace_back(packet->body.begin(), packet->body.end());
        }
    }
    return bodies;
}

TEST(Crc, HasTheStandardCheckValue) {
    EXPECT_EQ(crc32(Buffer{'1', '2', '3', '4', '5', '6', '7', '8', '9'}), 0xCBF43926);
}

// The literal frames were made with Python's zlib, from the description in the documentation.
TEST(Frame, IsStuffedAsDocumented) {
    EXPECT_EQ(frameOf(Commit{{300, 0}}, 0x11223344),
              (Buffer{0x00, 0x09, 0x01, 0x43, 0x44, 0x33, 0x22, 0x11, 0xAC, 0x02, 0x05, 0x92, 0x6B,
                      0x3A, 0xD5, 0x00}));
    EXPECT_EQ(frameOf(Commit{{300, 10}}, 0x11223344),
              (Buffer{0x00, 0x0E, 0x01, 0x43, 0x44, 0x33, 0x22, 0x11, 0xAC, 0x02, 0x0A, 0x8C, 0x82,
                      0xEF, 0x35, 0x00}));
}

TEST(Frame, CarriesEveryLengthAndRefusesALongerBody) {
    std::mt19937 random(1);
    Deframer deframer;
    FrameBuffer buffer;
    for (const unsigned values : {1U, 2U, 255U}) {
        for (Buffer body; body.size() <= kMaxBodyBytes;) {
            EXPECT_THAT(bodiesIn(enframe({kVersion, 1, 0x01010101, body}, buffer), deframer),
                        ElementsAre(body));
            body.push_back(static_cast<std::uint8_t>(random() % values + (values > 2 ? 1 : 0)));
        }
    }
    EXPECT_EQ(deframer.takeDropped(), 0);
    EXPECT_TRUE(enframe({.body = Buffer(kMaxBodyBytes + 1)}, buffer).empty());
}

TEST(Frame, AnyWrongByteCostsThatFrameAlone) {
    const Buffer good = frameOf(Commit{{300, 0}}, 7);
    const Buffer next = frameOf(Commit{{1, 2}}, 7);
    for (std::size_t place = 1; place + 1 < good.size(); ++place) {
        for (unsigned error = 1; error < 256; ++error) {
            Buffer stream = good;
            stream[place] ^= static_cast<std::uint8_t>(error);
            stream.insert(stream.end(), next.begin(), next.end());
            Deframer deframer;
            ASSERT_THAT(bodiesIn(stream, deframer), ElementsAre(Buffer{1, 2}));
        }
    }
}

TEST(Frame, AStreamWithoutDelimitersIsCountedAsItComes) {
    Deframer deframer;
    EXPECT_TRUE(bodiesIn(Buffer(1000, 0x55), deframer).empty());
    EXPECT_EQ(deframer.takeDropped(), 1000);
    EXPECT_EQ(bodiesIn(frameOf(Clock{5}, 1), deframer).size(), 1);
    EXPECT_EQ(deframer.takeDropped(), 0);
}

TEST(Samples, ArePackedAsDocumented) {
    const std::vector<Frame> frames{{100000, 120000}, {100002, 120000}, {100000, 120000}};
    BodyBuffer buffer;
    Writer out(buffer);
    pack(frames, kLight, out);
    EXPECT_THAT(Buffer(out.written().begin(), out.written().end()),
                ElementsAre(0xC0, 0x9A, 0x0C, 3, 0x1C, 0x80, 0xD3, 0x0E, 0));
}

TEST(Samples, SurviveAtEveryWidthButNotCutShort) {
    std::mt19937 random(2);
    for (unsigned shift = 0; shift < 32; ++shift) {
        std::vector<Frame> frames(1 + random() % kMaxBlockFrames);
        for (Frame& frame : frames) {
            std::ranges::generate(frame,
                                  [&] { return static_cast<std::int32_t>(random()) >> shift; });
        }
        Buffer buffer(2000);
        Writer out(buffer);
        const Content all = kLight | kEcg | kBand;
        pack(frames, all, out);
        std::vector<Frame> back(frames.size());
        ASSERT_TRUE(unpack(out.written(), all, back));
        EXPECT_EQ(back, frames);
        EXPECT_FALSE(unpack(out.written().first(out.written().size() - 1), all, back));
        EXPECT_FALSE(unpack(buffer, all, back));
    }
}

TEST(Samples, AWidthAbove32IsRefused) {
    std::array<Frame, 2> frames{};
    EXPECT_TRUE(unpack(Buffer{0, 32, 1, 2, 3, 4}, kEcg, frames));
    EXPECT_FALSE(unpack(Buffer{0, 33, 1, 2, 3, 4, 5}, kEcg, frames));
}

TEST(Messages, StatusIsAsDocumented) {
    const Status status{.next_frame = 1000,
                        .log = {16, 0},
                        .clock_set = true,
                        .activity = Activity::Monitoring,
                        .probe = Probe::Ok,
                        .pulse_dbpm = 725,
                        .spo2_dpct = 970,
                        .perfusion_cpct = 250,
                        .battery_pct = 80};
    EXPECT_EQ(frameOf(status, 7),
              (Buffer{0x00, 0x04, 0x01, 0x01, 0x07, 0x01, 0x01, 0x04, 0xE8, 0x07, 0x10, 0x01,
                      0x01, 0x03, 0x01, 0x01, 0x01, 0x01, 0x08, 0xD6, 0x05, 0xCB, 0x07, 0xFB,
                      0x01, 0x51, 0x01, 0x01, 0x01, 0x05, 0x91, 0x7D, 0x85, 0x84, 0x00}));
}

TEST(Messages, LaterFieldsAreIgnoredAndMissingOnesAreAnError) {
    EXPECT_EQ(decodeBody<Commit>(Buffer{5, 6, 99})->count, 6);
    EXPECT_FALSE(decodeBody<Commit>(Buffer{5}));
    EXPECT_FALSE(decodeBody<Commit>(Buffer{5, 0x80}));
}

TEST(Messages, NumbersOutOfRangeAreRefused) {
    EXPECT_FALSE(decodeBody<Commit>(Buffer{0xFF, 0xFF, 0xFF, 0xFF, 0x1F, 0}));
    EXPECT_FALSE(decodeBody<Commit>(Buffer{0xFF, 0xFF, 0xFF, 0xFF, 0x0F, 1}));
    EXPECT_FALSE(decodeBody<Clock>(Buffer(11, 0xFF)));
    EXPECT_TRUE(decodeBody<Live>(Buffer{1, 1, 0, 0, 0, 3, 50}));
    EXPECT_FALSE(decodeBody<Live>(Buffer{1, 1, 0, 0, 0, 3, 51}));
    EXPECT_FALSE(decodeBody<Live>(Buffer{1, 1, 0, 0, 0, 3, 0}));
}

TEST(Messages, TheLongestBlockOfACenturysUptimeFits) {
    const Buffer packed(Block::kMaxPackedBytes, 1);
    constexpr std::uint64_t kCenturyMs = 100ULL * 366 * 86'400'000;
    BodyBuffer buffer;
    const Block longest{0xFFFFFFFE, 0xFFFFFFFF, kCenturyMs / 10, kCenturyMs, 3 * kCenturyMs,
                        0xFF,       50,         packed};
    const auto block = decodeBody<Block>(encodeBody(longest, buffer));
    ASSERT_TRUE(block);
    EXPECT_THAT(packed, ElementsAreArray(block->packed));
}

}  // namespace
}  // namespace pulsegate::wire
