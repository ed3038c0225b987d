#include "vitals/hrv.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "rig.hpp"

namespace pulsegate::test {
namespace {

using vitals::NnInterval;

std::optional<Hrv> measure(const std::vector<NnInterval>& intervals) {
    std::vector<float> scratch(intervals.size() * vitals::kHrvScratchPerInterval);
    return vitals::measureHrv(intervals, scratch);
}

double trueRmssd(const Heart& heart) {
    double squares = 0;
    for (std::size_t i = 2; i < heart.beats_s.size(); ++i) {
        squares += std::pow(heart.beats_s[i] - 2 * heart.beats_s[i - 1] + heart.beats_s[i - 2], 2);
    }
    return 1000 * std::sqrt(squares / static_cast<double>(heart.beats_s.size() - 2));
}

TEST(Hrv, MatchesHandWorkedValues) {
    const Hrv hrv = *measure({{1, 800, false}, {2, 860, true}, {3, 810, true}, {4, 850, true}});
    EXPECT_DOUBLE_EQ(hrv.mean_nn_ms, 830);
    EXPECT_NEAR(hrv.sdnn_ms, 25.495, 1e-3);
    EXPECT_NEAR(hrv.cv, 0.030717, 1e-6);
    EXPECT_NEAR(hrv.rmssd_ms, 50.662, 1e-3);
    EXPECT_NEAR(hrv.pnn50_pct, 33.333, 1e-3);
    EXPECT_NEAR(hrv.sd1_ms, 33.830, 1e-3);
    EXPECT_NEAR(hrv.sd2_ms, 3.333, 1e-3);
    EXPECT_NEAR(hrv.baevsky_index, 50 / (2 * 0.825 * 0.06), 1e-2);
    EXPECT_TRUE(std::isnan(hrv.lf_hf));
    EXPECT_TRUE(std::isnan(hrv.dfa_alpha1));
}

TEST(Hrv, TakesNoDifferenceAcrossABreak) {
    EXPECT_NEAR(
        measure({{1, 800, false}, {2, 810, true}, {9, 600, false}, {10, 590, true}})->rmssd_ms, 10,
        1e-4);
    EXPECT_FALSE(measure({{1, 800, false}, {5, 810, false}, {9, 600, false}}));
    EXPECT_FALSE(measure({}));
}

TEST(Hrv, PutsEachTonesPowerInItsBand) {
    std::vector<NnInterval> intervals;
    double t_s = 0;
    while (t_s < 300) {
        const double ms = 700 + 40 * sine(0.09, t_s) + 20 * sine(0.25, t_s);
        t_s += ms / 1000;
        intervals.push_back({static_cast<float>(t_s), static_cast<float>(ms), true});
    }
    const Hrv hrv = *measure(intervals);
    EXPECT_NEAR(hrv.lf_ms2, 800, 30);
    EXPECT_NEAR(hrv.hf_ms2, 200, 15);
    EXPECT_NEAR(hrv.lf_hf, 4, 0.3);
}

TEST(PublishedRules, PoincareEntropyMatchesItsVectors) {
    EXPECT_NEAR(vitals::poincareEntropyScore(0.024, 0.078, 1.09), -1.949, 1e-3);
    const auto verdicts = vitals::publishedVerdicts({.sd1_ms = 24, .sd2_ms = 48, .apen = 0.99});
    EXPECT_NEAR(verdicts.poincare_entropy_score, 2.139, 1e-3);
    EXPECT_TRUE(verdicts.poincare_entropy_stressed);
}

TEST(PublishedRules, EntropyBandMatchesItsVector) {
    const std::vector entropies{2.144337, 0.332977, 2.023637, 1.159563, 1.712511,
                                0.469826, 0.487748, 0.603394, 0.261913, 0.298502,
                                0.619466, 1.126206, 1.023353, 0.723309, 0.26115,
                                0.564987, 0.84179,  0.673192, 2.16059,  2.224866};
    std::vector<std::size_t> stressed;
    for (std::size_t i = 0; i < entropies.size(); ++i) {
        if (vitals::entropyBandStressed(entropies[i])) {
            stressed.push_back(i + 1);
        }
    }
    EXPECT_THAT(stressed, testing::ElementsAre(4, 6, 7, 8, 11, 12, 13, 14, 16, 17, 18));
}

TEST(Windows, KeepTheTrueVariabilityThroughNoiseAndBreathing) {
    for (const double swing : {0.015, 0.04, 0.1}) {
        for (const double phase_s : {0, 1, 2, 3}) {
            const Heart heart({.sinus_swing = swing, .scatter = swing / 2}, 120);
            Rig rig(streamOf(60), {.window_s = 120});
            rig.play(120, {[&](double t_s) {
                         return heart(t_s) + 0.1 * sine(0.25, t_s + phase_s) + 0.01 * noiseAt(t_s);
                     }});
            rig.monitor.finish();
            EXPECT_NEAR(rig.windows.at(0).hrv->rmssd_ms, trueRmssd(heart),
                        3 + 0.03 * trueRmssd(heart))
                << swing << ", phase " << phase_s;
        }
    }
}

TEST(Windows, LeaveOutEarlyAndMissedBeats) {
    Heart heart({}, 300);
    const double rmssd_ms = trueRmssd(heart);
    for (std::size_t i = 20; i + 20 < heart.beats_s.size(); i += 40) {
        heart.beats_s[i] -= 0.25;
        heart.beats_s.erase(heart.beats_s.begin() + static_cast<std::ptrdiff_t>(i) + 20);
    }
    Rig rig(streamOf(50));
    rig.play(300, {heart});
    rig.monitor.finish();
    const Window& window = rig.windows.at(0);
    EXPECT_NEAR(window.hrv->rmssd_ms, rmssd_ms, 2);
    EXPECT_THAT(window.coverage, testing::AllOf(testing::Gt(0.75), testing::Lt(0.93)));
}

TEST(Windows, ComeForEveryStepAtTheChosenLength) {
    for (const auto& [window_s, step_s, count] :
         {std::tuple{300, 30, 13U}, {600, 30, 3U}, {60, 200, 4U}, {60, 5, 121U}}) {
        Rig rig(streamOf(25), {.window_s = window_s, .window_step_s = step_s});
        rig.play(660, {Heart({.bpm = 200}, 661)});
        rig.monitor.finish();
        ASSERT_EQ(rig.windows.size(), count);
        for (std::size_t i = 0; i < count; ++i) {
            EXPECT_EQ(rig.windows[i].start_s, static_cast<double>(i) * step_s);
            EXPECT_EQ(rig.windows[i].end_s, rig.windows[i].start_s + window_s);
            EXPECT_GT(rig.windows[i].coverage, 0.95);
            EXPECT_NEAR(rig.windows[i].hrv->mean_nn_ms, 300, 1);
        }
    }
}

TEST(Windows, SayWhyTheyHoldNoHrv) {
    Rig rig(streamOf(50));
    rig.play(310, {Heart({}, 100)});
    EXPECT_FALSE(rig.windows.at(0).hrv);
    EXPECT_EQ(rig.windows.at(0).reason, Reason::TooFewBeats);
    EXPECT_NEAR(rig.windows.at(0).coverage, 0.33, 0.02);
}

TEST(Windows, MeasureThePulseShape) {
    const Heart heart({.bpm = 50, .dicrotic_height = 0.4}, 70);
    Rig rig(streamOf(250), {.window_s = 60});
    rig.play(70, {[&](double t_s) { return 1000 + 200 * heart(t_s); }});
    const PulseShape shape = *rig.windows.at(0).shape;
    EXPECT_NEAR(shape.systolic_amplitude, 200, 6);
    EXPECT_NEAR(shape.diastolic_amplitude, 80, 5);
    EXPECT_NEAR(shape.half_height_width_ms, 1.1774 * (55 + 90), 8);
    EXPECT_NEAR(shape.peak_to_peak_ms, 1200, 15);
    EXPECT_NEAR(shape.foot_to_foot_ms, 1200, 15);
}

TEST(Breathing, IsReadFromSlowToFast) {
    for (const double per_min : {7, 12, 20, 32, 45}) {
        const Heart heart({.bpm = 120, .sinus_swing = 0}, 91);
        Rig rig(streamOf(50));
        rig.play(90, {[&](double t_s) {
                     const double breath = sine(per_min / 60, t_s);
                     return heart(t_s) * (1 + 0.1 * breath) + 0.1 * breath + 0.003 * noiseAt(t_s);
                 }});
        EXPECT_NEAR(rig.at(90).resp_per_min.value_or(0), per_min, 1);
    }
}

TEST(Breathing, IsSeldomReadFromJitterInASlowPulse) {
    const Heart heart({.bpm = 60, .sinus_swing = 0, .scatter = 0.03}, 1201);
    Rig rig(streamOf(50));
    rig.play(1200, {[&](double t_s) {
                 const auto beat = std::ranges::lower_bound(heart.beats_s, t_s + 0.2);
                 const auto number = static_cast<double>(beat - heart.beats_s.begin());
                 return heart(t_s) * (1 + 0.04 * noiseAt(number, 1)) + 0.01 * noiseAt(t_s);
             }});
    EXPECT_LT(rig.shown(&Vitals::resp_per_min, 1, 1200).size(), 400U);
}

TEST(Breathing, IsWithheldWhenNothingBreathes) {
    const Heart heart({.sinus_swing = 0, .scatter = 0.01}, 601);
    Rig rig(streamOf(50));
    rig.play(600, {[&](double t_s) { return heart(t_s) + 0.02 * noiseAt(t_s); }});
    EXPECT_LT(rig.shown(&Vitals::resp_per_min, 1, 600).size(), 90U);
}

}  // namespace
}  // namespace pulsegate::test
