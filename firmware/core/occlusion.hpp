#pragma once

#include <atomic>

#include "core/hardware.hpp"
#include "wire/messages.hpp"

namespace pulsegate::firmware {

struct BandSettings {
    /// No cycle starts until the force has been checked against known weights.
    bool calibrated = false;
    float width_mm = 5;
    float finger_radius_mm = 10;
    /// Anything above Occlusion::kHighestLimitMmhg counts as that.
    float limit_mmhg = 200;
    std::uint32_t ramp_ms = 20'000;
    std::uint32_t hold_ms = 10'000;
    std::uint32_t fall_ms = 40'000;
};

/// One cycle of the band. It runs in the tick, so its limits hold while the main loop is busy.
class Occlusion {
public:
    static constexpr std::uint32_t kStepMs = 10;
    static constexpr float kHighestLimitMmhg = 280;
    static constexpr std::uint32_t kLongestCycleMs = 90'000;
    static constexpr std::uint32_t kRestMs = 60'000;

    struct Output {
        std::int32_t force_mn = 0;
        std::int32_t duty_permille = 0;
    };

    Occlusion(Band* band, const BandSettings& settings);

    // From the main loop or the tick.
    wire::Refusal start();
    void release(wire::BandState why);
    wire::BandState state() const;
    bool running() const { return state_ == wire::BandState::Running; }

    /// From the tick, each kStepMs. Absent outside a cycle.
    std::optional<Output> step();

private:
    std::int32_t plannedDuty(float pressure_mmhg);
    wire::BandState check(float pressure_mmhg);
    bool followsDuty(float pressure_mmhg);
    bool calibrated() const;
    float pressureMmhg(std::int32_t force_mn) const;
    void rest();

    Band* band_;
    BandSettings settings_;
    std::atomic<wire::BandState> state_ = wire::BandState::Released;
    /// It starts from 0, since a reset may have ended a cycle a moment ago.
    std::atomic<std::uint32_t> rested_ms_ = 0;
    /// For how long the force has not read zero although the duty is.
    std::atomic<std::uint32_t> not_slack_ms_ = 0;
    std::uint32_t elapsed_ms_ = 0;
    std::optional<std::uint32_t> ramp_ended_ms_;
    std::int32_t top_duty_ = 0;
    /// Where the force was last seen to have risen with the duty.
    std::int32_t proven_duty_ = 0;
    float proven_mmhg_ = 0;
};

}  // namespace pulsegate::firmware
