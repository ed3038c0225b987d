#include "alarms/merge.hpp"

#include <gtest/gtest.h>

#include <random>

#include "alarms/disagreement.hpp"
#include "alarms/evidence.hpp"

namespace pulsegate::alarms {
namespace {

Vitals reported(float pulse_bpm, float spo2_pct, Source source = Source::Device) {
    return {.signal = Signal::Good,
            .reason = Reason::None,
            .pulse_bpm = pulse_bpm,
            .pulse_source = source,
            .spo2_pct = spo2_pct,
            .spo2_source = source,
            .spo2_calibrated = true,
            .pulseless_s = 0};
}

BedVitals both(const Vitals& first, const Vitals& second, const Rules& rules = {}) {
    return merge(std::array<DeviceVitals, 2>{{{"first", first}, {"second", second}}}, rules);
}

TEST(MergeTest, AValuePastALimitWinsInEitherOrderAndFromEitherSource) {
    struct Case {
        float other_bpm;
        float shown_bpm;
    };
    for (const auto& [other_bpm, shown_bpm] : {Case{52, 125}, {115, 47}, {47, 145}, {130, 38}}) {
        for (const Source source : {Source::Device, Source::Waveform}) {
            const Vitals other = reported(other_bpm, 91);
            const Vitals grave = reported(shown_bpm, 88, source);
            for (const BedVitals& bed : {both(other, grave), both(grave, other)}) {
                EXPECT_EQ(bed.vitals.pulse_bpm, shown_bpm);
                EXPECT_EQ(bed.vitals.spo2_pct, 88);
                EXPECT_EQ(bed.vitals.spo2_source, source);
            }
        }
    }
}

TEST(MergeTest, TheLimitsAreTheBedsOwn) {
    Rules infant;
    infant[Condition::PulseLow].limit = 100;
    infant[Condition::PulseHigh] = {.limit = 190};
    EXPECT_EQ(both(reported(140, 97), reported(60, 97), infant).vitals.pulse_bpm, 60);
    EXPECT_EQ(both(reported(140, 97), reported(60, 97)).vitals.pulse_bpm, 140);
}

TEST(MergeTest, AnAlarmThatIsOffHidesNoneThatIsOn) {
    Rules rules;
    rules[Condition::PulseLow].enabled = false;
    EXPECT_EQ(both(reported(35, 97), reported(125, 97), rules).vitals.pulse_bpm, 125);
}

TEST(MergeTest, InsideTheLimitsTheFirstDevicesOwnNumberStays) {
    EXPECT_EQ(both(reported(72, 97), reported(75, 95)).spo2_device, "first");
    EXPECT_EQ(both(reported(72, 97), reported(75, 95)).pulse_device, "first");
    EXPECT_EQ(both(reported(72, 97), reported(75, 93)).spo2_device, "second");
    EXPECT_EQ(both(reported(60, 93, Source::Waveform), reported(75, 97)).spo2_device, "second");
}

TEST(MergeTest, ALoopingDeviceGivesWayToOneThatWorks) {
    Vitals looping = reported(45, 85);
    looping.pulse_doubt = looping.spo2_doubt = Doubt::Looping;
    const BedVitals bed = both(looping, reported(80, 96));
    EXPECT_EQ(bed.vitals.pulse_bpm, 80);
    EXPECT_EQ(bed.vitals.spo2_doubt, Doubt::None);
    EXPECT_EQ(bed.ranges[indexOf(Vital::Pulse)]->lowest, 80);
}

TEST(MergeTest, AChestStrapDoesNotExcuseAFlatWaveAtTheFinger) {
    const Vitals frozen{.signal = Signal::NoPulse, .pulseless_s = 9, .pulse_doubt = Doubt::Frozen};
    const Vitals strap{.signal = Signal::Good, .pulse_bpm = 70, .pulseless_s = 0};
    EXPECT_EQ(both(frozen, strap).vitals.pulseless_s, 9);
    EXPECT_EQ(both(frozen, reported(70, 97)).vitals.pulseless_s, 0);
}

TEST(MergeTest, ACuffThatLeadsHidesNoOximetersVerdict) {
    const BedVitals bed = both({.signal = Signal::Good, .reason = Reason::NoWaveform},
                               {.signal = Signal::NoFinger, .reason = Reason::NoFinger});
    EXPECT_EQ(bed.vitals.signal, Signal::NoFinger);
}

TEST(MergeTest, WhatWouldAlarmOnOneDeviceAlarmsBesideAnyOthers) {
    std::mt19937 chance(1);
    const auto between = [&](unsigned low, unsigned high) {
        return static_cast<float>(low + chance() % (high - low + 1));
    };
    for (int round = 0; round < 5000; ++round) {
        Rules rules;
        rules[Condition::Spo2Low].limit = between(82, 96);
        rules[Condition::PulseLow].limit = between(41, 100);
        rules[Condition::PulseHigh].limit = between(101, 139);
        std::array<DeviceVitals, 3> devices;
        for (DeviceVitals& device : devices) {
            const float pulse_bpm = between(30, 160);
            const float spo2_pct = between(75, 100);
            device.vitals = reported(pulse_bpm, spo2_pct,
                                     chance() % 2 == 0 ? Source::Device : Source::Waveform);
        }
        const BedVitals bed = merge(devices, rules);
        for (const Condition condition :
             {Condition::Spo2Low, Condition::PulseLow, Condition::PulseHigh}) {
            Finding gravest = Finding::Unknown;
            for (const DeviceVitals& device : devices) {
                gravest = std::max(gravest, examine(condition, rules, {device.vitals}).finding);
            }
            ASSERT_EQ(examine(condition, rules, {bed.vitals, bed.ranges}).finding, gravest)
                << "round " << round << ", " << nameOf(condition);
        }
    }
}

TEST(DisagreementTest, OnlyALastingAndWideDifferenceIsOne) {
    Disagreement disagreement;
    disagreement.advance(both(reported(70, 98), reported(78, 94)), 600);
    disagreement.advance(both(reported(70, 98), reported(110, 84)), 10);
    EXPECT_FALSE(disagreement.onPulse() || disagreement.onSpo2());
    disagreement.advance(both(reported(70, 98), reported(110, 97)), 5);
    EXPECT_TRUE(disagreement.onPulse());
    EXPECT_FALSE(disagreement.onSpo2());
    disagreement.advance(both(reported(70, 98), reported(70, 97)), 1);
    EXPECT_TRUE(disagreement.onPulse());
    disagreement.advance(both(reported(70, 98), reported(70, 97)), 4);
    EXPECT_FALSE(disagreement.onPulse());
}

}  // namespace
}  // namespace pulsegate::alarms
