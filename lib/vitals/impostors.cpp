#include "vitals/impostors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "signal/statistics.hpp"
#include "vitals/found_beat.hpp"
#include "vitals/slope_trace.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kBluntKurtosis = 2.2F;

}  // namespace

Texture textureOf(std::span<const float> slope) {
    const float spread = signal::standardDeviation(slope);
    if (!(spread > 0)) {
        return {};
    }
    const float centre = signal::mean(slope);
    const float scale = 1 / spread;
    const auto [cubes, fourths, changes] = signal::sumsOf<3>(slope.size() - 1, [=](std::size_t i) {
        const float z = (slope[i] - centre) * scale;
        const float change = (slope[i + 1] - slope[i]) * scale;
        return std::array{z * z * z, (z * z) * (z * z), change * change};
    });
    const auto count = static_cast<float>(slope.size() - 1);
    const float turn = 2 * std::asin(std::min(std::sqrt(changes / count) / 2, 1.0F));
    return {spread, cubes / count, fourths / count,
            turn * kTraceHz / (2 * std::numbers::pi_v<float>)};
}

bool isHum(const Texture& texture, float bpm, float rate_hz, float roughness) {
    constexpr float kFastestPulseHz = 7.5F;
    constexpr float kLeakShare = 0.003F;
    if (texture.mean_frequency_hz > kFastestPulseHz ||
        texture.spread < kLeakShare * roughness * rate_hz / kTraceHz) {
        return true;
    }
    // Lamps flicker at twice the mains frequency.
    constexpr std::array<float, 4> kMainsHz{50, 60, 100, 120};
    constexpr float kMainsTolerance = 0.005F;
    constexpr float kCalmBpm = 100;
    const bool sine = std::abs(texture.skewness) < 0.15F;
    // Hum with a harmonic is skewed, but lacks the short upstroke of a calm pulse.
    const bool blunt = texture.kurtosis < kBluntKurtosis && bpm < kCalmBpm;
    return (sine || blunt) && std::ranges::any_of(kMainsHz, [&](float mains_hz) {
               const float folded_hz = std::abs(std::remainder(mains_hz, rate_hz));
               const float cycles = std::max(std::round(folded_hz * 60 / bpm), 1.0F);
               return cycles <= (sine ? 3.0F : 1.0F) &&
                      std::abs(folded_hz - cycles * bpm / 60) < kMainsTolerance * mains_hz;
           });
}

bool isSwell(const Texture& texture, float bpm) {
    constexpr float kFastestBreathing = 40;
    if (bpm < 0.9F * kMinPulseBpm) {
        return texture.kurtosis < 5;
    }
    return bpm < kFastestBreathing && texture.kurtosis < kBluntKurtosis;
}

}  // namespace pulsegate::vitals
