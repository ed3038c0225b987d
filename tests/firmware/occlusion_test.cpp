#include "core/occlusion.hpp"

#include "bench.hpp"

namespace pulsegate::firmware::test {
namespace {

using wire::BandState;
using wire::Refusal;

/// On the default band, where 1 N is 75.006 mmHg.
constexpr double kMmhgPerMn = 0.075006;

class BandLimits : public testing::Test {
protected:
    Refusal restAndStart(const BandSettings& settings = {.calibrated = true}) {
        occlusion.emplace(&band, settings);
        run(60);
        return occlusion->start();
    }

    void run(double duration_s) {
        for (auto steps = std::lround(duration_s * 100); steps > 0; --steps) {
            if (const auto output = occlusion->step()) {
                peak_mmhg = std::max(peak_mmhg, output->force_mn * kMmhgPerMn);
            }
        }
    }

    FakeBand band;
    std::optional<Occlusion> occlusion;
    double peak_mmhg = 0;
};

TEST_F(BandLimits, TheCycleIsThePublishedOneAndIsFollowedByAMinutesRest) {
    ASSERT_EQ(restAndStart(), Refusal::None);
    for (const auto& [after_s, duty] :
         {std::pair{0.01, 500}, {9.99, 750}, {10, 1000}, {10, 1000}, {20, 500}, {20.1, 0}}) {
        run(after_s);
        EXPECT_NEAR(band.duty, duty, 1);
    }
    EXPECT_EQ(occlusion->state(), BandState::Released);
    run(59);
    EXPECT_EQ(occlusion->start(), Refusal::BandResting);
    run(1);
    EXPECT_EQ(occlusion->start(), Refusal::None);
}

TEST_F(BandLimits, NothingStartsWithoutABandOrItsCalibration) {
    EXPECT_EQ(Occlusion(nullptr, {.calibrated = true}).start(), Refusal::NoBand);
    EXPECT_EQ(restAndStart({}), Refusal::BandUncalibrated);
    EXPECT_EQ(restAndStart({.calibrated = true, .width_mm = 0}), Refusal::BandUncalibrated);
}

TEST_F(BandLimits, AStrongSolenoidStopsShortOfTheLimit) {
    band.full_force_mn = 4000;
    restAndStart();
    run(70);
    EXPECT_NEAR(peak_mmhg, 180, 1);
    EXPECT_EQ(occlusion->state(), BandState::Released);
}

TEST_F(BandLimits, NoSettingAllowsMoreThan280) {
    restAndStart({.calibrated = true, .limit_mmhg = 500});
    run(25);
    band.full_force_mn = 3720;
    run(0.01);
    EXPECT_EQ(band.duty, 1000);
    band.full_force_mn = 3740;
    run(0.01);
    EXPECT_EQ(band.duty, 0);
    EXPECT_EQ(occlusion->state(), BandState::OverForce);
}

TEST_F(BandLimits, NoSettingHoldsItLongerThan90Seconds) {
    restAndStart({.calibrated = true, .hold_ms = 600'000});
    run(89.9);
    EXPECT_EQ(band.duty, 1000);
    run(0.1);
    EXPECT_EQ(band.duty, 0);
    EXPECT_EQ(occlusion->state(), BandState::OverTime);
}

TEST_F(BandLimits, AForceSensorThatFailsOrReadsNothingReleasesIt) {
    restAndStart();
    run(1);
    band.broken = true;
    run(0.01);
    EXPECT_EQ(std::pair(band.duty, occlusion->state()), std::pair(0, BandState::Fault));

    band.broken = false;
    for (const double fails_at_s : {0, 25}) {
        band.full_force_mn = 2000;
        restAndStart();
        run(fails_at_s);
        band.full_force_mn = 0;
        run(4.1);
        EXPECT_EQ(std::pair(band.duty, occlusion->state()), std::pair(0, BandState::Fault));
    }
}

TEST_F(BandLimits, NothingStartsUnlessTheForceReadsZero) {
    for (const int mmhg : {-30, 11, 100, 180}) {
        band.stuck_mn = static_cast<std::int32_t>(mmhg / kMmhgPerMn);
        EXPECT_EQ(restAndStart(), Refusal::BandNotSlack) << mmhg;
    }
}

TEST_F(BandLimits, AReadingThatStopsRisingReleasesIt) {
    band.stuck_mn = 100;
    ASSERT_EQ(restAndStart(), Refusal::None);
    run(4.1);
    EXPECT_EQ(std::pair(band.duty, occlusion->state()), std::pair(0, BandState::Fault));

    for (const double sticks_at_s : {0.1, 5.0, 11.0}) {
        band.stuck_mn.reset();
        ASSERT_EQ(restAndStart(), Refusal::None);
        run(sticks_at_s);
        band.stuck_mn = band.readForceMn();
        run(8);
        EXPECT_EQ(band.duty, 0) << sticks_at_s;
    }
}

TEST_F(BandLimits, ForceThatOutlastsTheReleaseIsAFaultAndNoRest) {
    restAndStart();
    run(25);
    band.stuck_mn = 2000;
    occlusion->release(BandState::Aborted);
    run(1.9);
    EXPECT_EQ(occlusion->state(), BandState::Aborted);
    run(100);
    EXPECT_EQ(occlusion->state(), BandState::NotSlack);
    band.stuck_mn.reset();
    run(1);
    EXPECT_EQ(occlusion->start(), Refusal::BandResting);
}

}  // namespace
}  // namespace pulsegate::firmware::test
