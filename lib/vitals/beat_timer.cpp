#include "vitals/beat_timer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

/// Half-widths of smoothing, in samples. An upstroke wavers when its time differs between them.
constexpr int kTimingWidth = 8;
constexpr int kNarrowWidth = 5;
constexpr int kMaxHalfWidth = 11;
/// The most that a peak raised by one pulse height can have come early, in samples: 55 ms.
constexpr float kMaxTransitShift = 2.75F;
/// Breathing moves the heart too, so the shift may take only this much off RMSSD: 6 ms.
constexpr float kMaxTransitBend = 0.3F;
constexpr float kLiftMemory = 0.8F;
constexpr float kMemoryBeats = 60;
constexpr float kMaxWaver = 1.5F;
/// The variance of the jitter over that of the waver, as the ECG shows it.
constexpr float kJitterPerWaver = 2.5F;
constexpr float kMaxSmoothing = 0.25F;
/// A change of interval beyond this share is an event of the heart, and is left as it is.
constexpr float kMaxBend = 0.2F;

using Three = std::array<float, 3>;

float bend(const Three& values) {
    return (values[2] - values[1]) - (values[1] - values[0]);
}

using Window = std::array<float, 2 * kMaxHalfWidth - 1>;

/// The Hann window of each half-width, without its zero ends.
const Window& hann(int half_width) {
    static const auto windows = [] {
        std::array<Window, kMaxHalfWidth + 1> all{};
        for (int width = 1; width <= kMaxHalfWidth; ++width) {
            for (int k = 1 - width; k < width; ++k) {
                all[width][k + width - 1] =
                    static_cast<float>(1 + std::cos(std::numbers::pi * k / width));
            }
        }
        return all;
    }();
    return windows[half_width];
}

/// Where the slope is steepest once it is smoothed over `half_width` samples either way.
float smoothedSteepest(std::span<const float> slope, const Upstroke& beat, int half_width) {
    constexpr int kMaxShift = 4;
    int centre = beat.steepest;
    const int margin = half_width + kMaxShift;
    if (centre < margin || centre + margin >= static_cast<int>(slope.size())) {
        return beat.at;
    }
    const Window& window = hann(half_width);
    const auto smoothed = [&](int at) {
        return signal::dot(slope.subspan(at + 1 - half_width, 2 * half_width - 1), window);
    };
    Three near{smoothed(centre - 1), smoothed(centre), smoothed(centre + 1)};
    for (int step = 0; step < kMaxShift && near[1] < std::max(near[0], near[2]); ++step) {
        const bool later = near[2] > near[0];
        centre += later ? 1 : -1;
        near = later ? Three{near[1], near[2], smoothed(centre + 1)}
                     : Three{smoothed(centre - 1), near[0], near[1]};
    }
    return static_cast<float>(centre) + signal::vertexOffset(near[0], near[1], near[2]);
}

}  // namespace

float leanOf(std::span<const float> slope, const Upstroke& beat) {
    return smoothedSteepest(slope, beat, kMaxHalfWidth) - beat.at;
}

float BeatTimer::transitShift() const {
    if (!(lift_squared_ > 0)) {
        return 0;
    }
    const float most = std::min(kMaxTransitShift, kMaxTransitBend / std::sqrt(lift_squared_));
    return std::clamp(-time_by_lift_ / lift_squared_, 0.0F, most);
}

float BeatTimer::place(std::span<const float> slope, const Upstrokes& beats, std::size_t index,
                       bool clean) {
    const float transit_shift = transitShift();
    if (!clean) {
        lift_ *= kLiftMemory;
        return smoothedSteepest(slope, beats[index], kTimingWidth) + transit_shift * lift_;
    }
    Three times{};
    Three wavers{};
    Three lifts{lift_};
    float height = 0;
    for (std::size_t k = 0; k < times.size(); ++k) {
        const Upstroke& beat = beats[index + k - 1];
        times[k] = smoothedSteepest(slope, beat, kTimingWidth);
        wavers[k] = times[k] - smoothedSteepest(slope, beat, kNarrowWidth);
        height += beat.strength / 3;
    }
    for (std::size_t k = 1; k < times.size(); ++k) {
        const float raised = climb(slope, beats[index + k - 2].peak, beats[index + k - 1].peak);
        lifts[k] = std::clamp(kLiftMemory * (lifts[k - 1] + raised / height), -1.0F, 1.0F);
    }
    lift_ = lifts[1];
    const float place = times[1] + transit_shift * lift_;
    if (std::abs(bend(times)) > kMaxBend * (times[1] - times[0])) {
        return place;
    }
    const float left = bend(times) + transit_shift * bend(lifts);
    const float waver = std::min(std::abs(bend(wavers)), kMaxWaver);
    const auto follow = [](float& mean, float value) { mean += (value - mean) / kMemoryBeats; };
    follow(time_by_lift_, bend(times) * bend(lifts));
    follow(lift_squared_, bend(lifts) * bend(lifts));
    follow(time_squared_, left * left);
    follow(waver_squared_, waver * waver);
    // The least-squares estimate of white jitter from a second difference, in which it counts six
    // times over and with twice its own weight.
    const float jitter_share =
        time_squared_ > 0 ? kJitterPerWaver * waver_squared_ / time_squared_ : 0;
    return place + std::min(jitter_share / 3, kMaxSmoothing) * left;
}

}  // namespace pulsegate::vitals
