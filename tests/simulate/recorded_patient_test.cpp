#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/recording.hpp"
#include "simulate/device.hpp"
#include "support/files.hpp"

namespace pulsegate::simulate {
namespace {

double cycle(double t_s) {
    return std::sin(2 * std::numbers::pi * 1.25 * t_s);
}

/// A minute at 25 Hz.
std::vector<double> wave(double level, double height) {
    std::vector<double> samples(1500);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        samples[i] = level + height * cycle(static_cast<double>(i) / 25);
    }
    return samples;
}

/// The lowest and the highest value in the two seconds from `from_s`.
std::pair<Moment, Moment> extremes(Patient& patient, double from_s, double Moment::* key) {
    std::vector<Moment> moments(200);
    for (std::size_t i = 0; i < moments.size(); ++i) {
        moments[i] = patient.at(from_s + static_cast<double>(i) / 100);
    }
    const auto [low, high] = std::ranges::minmax(moments, {}, key);
    return {low, high};
}

double spo2FromLight(Patient& patient, double from_s) {
    const auto [low, high] = extremes(patient, from_s, &Moment::infrared);
    return 110 - 25 * (1 - low.red / high.red) / (1 - low.infrared / high.infrared);
}

TEST(RecordedPatient, InterpolatesSmoothlyAndFindsTheBeats) {
    const auto patient = makeRecordedPatient({.rate_hz = 25, .pleth = wave(-3000, 7)});
    EXPECT_EQ(patient->durationS(), 60);
    for (int tick = 100; tick < 25000; ++tick) {
        ASSERT_NEAR(patient->at(tick / 500.0).pleth, 0.5 + 0.45 * cycle(tick / 500.0), 0.002);
    }
    EXPECT_EQ(patient->at(50).beat_count, 62);
    EXPECT_NEAR(patient->at(50).interval_ms, 800, 1);
    EXPECT_FALSE(patient->at(50).pulse_bpm);
}

TEST(RecordedPatient, OneSpikeDoesNotFlattenTheRest) {
    std::vector<double> pleth = wave(0, 1);
    pleth[100] = 500;
    const auto [low, high] = extremes(*makeRecordedPatient({25, pleth}), 10, &Moment::pleth);
    EXPECT_GT(high.pleth - low.pleth, 0.85);
}

TEST(RecordedPatient, DoesNotAmplifyAPulselessStretch) {
    std::vector<double> pleth = wave(0, 1);
    std::for_each(pleth.begin() + 1000, pleth.end(), [](double& value) { value /= 100; });
    const auto [low, high] = extremes(*makeRecordedPatient({25, pleth}), 50, &Moment::pleth);
    EXPECT_LT(high.pleth - low.pleth, 0.03);
}

TEST(RecordedPatient, MissingSamplesStayMissing) {
    std::vector<double> pleth = wave(0, 1);
    std::fill(pleth.begin() + 250, pleth.begin() + 500, NAN);
    const auto patient = makeRecordedPatient({25, pleth});
    EXPECT_FALSE(std::isnan(patient->at(9.95).pleth));
    EXPECT_TRUE(std::isnan(patient->at(15).pleth) && std::isnan(patient->at(15).infrared));
    EXPECT_FALSE(std::isnan(patient->at(20.01).pleth));
}

TEST(RecordedPatient, KeepsTheRatioOfItsLightUntilADesaturation) {
    const auto patient = makeRecordedPatient({.rate_hz = 25,
                                              .red = wave(17000, -50),
                                              .infrared = wave(27000, -150),
                                              .episodes = {{Scenario::Desaturation, 20}}});
    EXPECT_GT(patient->at(0.2).pleth, 0.9) << "the pleth rises as the light falls";
    EXPECT_NEAR(spo2FromLight(*patient, 5), 96.765, 0.1);
    EXPECT_NEAR(spo2FromLight(*patient, 35), 84, 0.5);
}

TEST(RecordedPatient, DerivesLightThatAgreesWithItsSpo2) {
    const auto patient = makeRecordedPatient({.rate_hz = 25, .pleth = wave(0, 1), .spo2_pct = 91});
    EXPECT_NEAR(spo2FromLight(*patient, 5), 91, 0.2);
}

TEST(RecordedPatient, RefusesWhatItCannotPlay) {
    EXPECT_THROW(makeRecordedPatient({.rate_hz = 25}), std::invalid_argument);
    EXPECT_THROW(makeRecordedPatient({.pleth = wave(0, 1)}), std::invalid_argument);
    EXPECT_THROW(makeRecordedPatient({.rate_hz = 25, .infrared = wave(0, 1)}),
                 std::invalid_argument);
    EXPECT_THROW(
        makeRecordedPatient({.rate_hz = 25, .pleth = wave(0, 1), .episodes = {{Scenario::Stress}}}),
        std::invalid_argument);
}

struct Counter : Wire {
    void send(drivers::Endpoint /*endpoint*/, drivers::Bytes /*bytes*/) override { ++messages; }
    int messages = 0;
};

TEST(RecordedPatient, ItsDeviceFallsSilentAtTheEnd) {
    const auto patient = makeRecordedPatient({25, wave(0, 1)});
    Counter wire;
    makeDevice("berrymed-bci", *patient)->advance(100, wire);
    EXPECT_EQ(wire.messages, 6000);
    EXPECT_EQ(makeDevice("no-such-driver", *patient), nullptr);
}

TEST(RecordedPatient, ARealRecordingFillsThePlethRange) {
    const auto path = test::sharedPath("data/bidmc/bidmc_01.hea");
    if (!std::filesystem::exists(path)) {
        GTEST_SKIP() << "the BIDMC recordings are absent";
    }
    const auto recording = formats::openRecording(path, {.ppg = "PLETH"});
    ASSERT_EQ(recording->description().stream.channel_count, 1);
    RecordedWaves waves{recording->description().stream.rate_hz, std::vector<double>(15000)};
    waves.pleth.resize(recording->read(waves.pleth));
    const auto patient = makeRecordedPatient(waves);
    ASSERT_GT(patient->durationS(), 20);
    std::vector<double> heights;
    for (int t_s = 0; t_s + 2 < patient->durationS(); t_s += 2) {
        const auto [low, high] = extremes(*patient, t_s, &Moment::pleth);
        heights.push_back(high.pleth - low.pleth);
        EXPECT_TRUE(low.pleth > 0 && high.pleth < 1) << t_s;
    }
    // The gain drops for some seconds around an artefact.
    std::ranges::sort(heights);
    EXPECT_GT(heights[heights.size() / 10], 0.6);
}

}  // namespace
}  // namespace pulsegate::simulate
