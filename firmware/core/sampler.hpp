#pragma once

#include <atomic>

#include "core/light_control.hpp"
#include "core/occlusion.hpp"
#include "core/ring.hpp"

namespace pulsegate::firmware {

struct Sample {
    /// The low bits of the frame's index and of its time since boot.
    std::uint32_t index = 0;
    std::uint32_t uptime_ms = 0;
    wire::Frame frame{};
    wire::Content content = 0;
};

/// All that runs in the timer interrupt. It makes one Sample each frame, empty if need be: by the
/// light sensor's clock while that runs, so that none is doubled or skipped, and else by the tick.
class Sampler {
public:
    Sampler(const Hardware& hardware, const BandSettings& band);

    /// Once for each millisecond.
    void tick();

    // The rest is for the main loop.
    void want(bool light, bool ecg);
    std::optional<Sample> nextSample() { return samples_.pop(); }
    /// A press counts when it ends, so that the one which starts a cycle does not abort it.
    std::optional<Button> nextPress() { return presses_.pop(); }
    bool buttonHeld() const { return button_held_; }
    std::uint32_t uptimeMs() const { return now_ms_; }
    /// What is known without looking at the pulse: Ok, Searching, NoFinger or Fault.
    wire::Probe probe() const { return probe_; }
    Battery battery() const;
    Occlusion& occlusion() { return occlusion_; }

private:
    struct Hold {
        std::uint32_t lasted_ms = 0;
        bool released_band = false;
    };

    void readButtons();
    void readEcg();
    void runLight();
    bool readLight();
    void emit(std::optional<Light> light, bool readable);

    Hardware hardware_;
    Occlusion occlusion_;
    std::optional<Occlusion::Output> band_output_;
    /// Present while the sensor runs.
    std::optional<LightControl> control_;
    Ring<Sample, 128> samples_;
    Ring<Button, 4> presses_;

    std::atomic<std::uint32_t> now_ms_ = 0;
    std::atomic<bool> want_light_ = false;
    std::atomic<bool> want_ecg_ = false;
    std::atomic<wire::Probe> probe_ = wire::Probe::Searching;
    /// Negative if not known.
    std::atomic<int> charge_pct_ = -1;
    std::atomic<bool> nearly_empty_ = false;
    std::atomic<bool> button_held_ = false;

    std::uint32_t next_index_ = 0;
    std::uint32_t last_frame_ms_ = 0;
    std::uint32_t retry_in_ms_ = 0;
    std::array<Hold, kAllButtons.size()> holds_{};
    std::int32_t ecg_sum_uv_ = 0;
    std::int32_t ecg_readings_ = 0;
    std::optional<std::int32_t> ecg_uv_;
    std::uint32_t ecg_blank_ms_ = 0;
};

}  // namespace pulsegate::firmware
