#include "vitals/outline.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "signal/statistics.hpp"
#include "vitals/slope_trace.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kMsPerSample = 1000 / kTraceHz;
constexpr std::size_t kLongestBeat = 128;

/// Where the slope, last on one side of zero at `index - 1`, is at zero.
float zeroBefore(std::span<const float> slope, std::size_t index) {
    const float step = slope[index] - slope[index - 1];
    const float back = step != 0 ? std::clamp(slope[index] / step, 0.0F, 1.0F) : 0;
    return static_cast<float>(index) - back;
}

float halfHeightWidth(std::span<const float> wave, std::size_t top) {
    const float half = wave[top] / 2;
    const auto crossing = [&](std::size_t i) {
        return static_cast<float>(i) + (half - wave[i]) / (wave[i + 1] - wave[i]);
    };
    std::size_t left = top;
    while (left > 0 && wave[left] > half) {
        --left;
    }
    std::size_t right = top;
    while (right + 1 < wave.size() && wave[right] > half) {
        ++right;
    }
    return crossing(right - 1) - crossing(left);
}

/// The height of the second peak, or of the shoulder that stands for it in stiffer arteries.
float diastolicAmplitude(std::span<const float> wave, std::size_t top) {
    constexpr std::size_t kLatest = 22;
    const std::size_t end = std::min(top + kLatest, wave.size() * 4 / 5);
    float steepest_fall = 0;
    float best_relief = 0.3F;
    float height = Outline::kUnknown;
    for (std::size_t i = top + 2; i < end; ++i) {
        const float change = wave[i] - wave[i - 1];
        const float next_change = wave[i + 1] - wave[i];
        steepest_fall = std::max(steepest_fall, -change);
        if (change > 0 && next_change <= 0) {
            return wave[i];
        }
        const float relief = steepest_fall > 0 ? 1 + change / steepest_fall : 0;
        if (next_change < change && relief > best_relief) {
            best_relief = relief;
            height = wave[i];
        }
    }
    return height;
}

}  // namespace

Outline measureOutline(std::span<const float> slope, const Upstroke& beat, const Upstroke& next) {
    if (next.foot <= beat.peak || next.foot >= beat.foot + kLongestBeat) {
        return {};
    }
    const auto changes = slope.subspan(beat.foot, next.foot - beat.foot);
    const float drift = signal::mean(changes);
    std::array<float, kLongestBeat> heights{};
    std::size_t top = 0;
    for (std::size_t i = 0; i < changes.size(); ++i) {
        heights[i + 1] = heights[i] + changes[i] - drift;
        top = beat.foot + i < beat.peak && heights[i + 1] > heights[top] ? i + 1 : top;
    }
    if (top == 0) {
        return {};
    }
    const auto wave = std::span(heights).first(changes.size() + 1);
    return {wave[top], diastolicAmplitude(wave, top), halfHeightWidth(wave, top) * kMsPerSample,
            (zeroBefore(slope, next.peak) - zeroBefore(slope, beat.peak)) * kMsPerSample,
            (zeroBefore(slope, next.foot) - zeroBefore(slope, beat.foot)) * kMsPerSample};
}

}  // namespace pulsegate::vitals
