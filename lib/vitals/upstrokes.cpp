#include "vitals/upstrokes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "signal/statistics.hpp"
#include "vitals/slope_trace.hpp"

namespace pulsegate::vitals {
namespace {

void findUpstrokes(std::span<const float> slope, Upstrokes& found) {
    found.clear();
    Upstroke now{};
    for (std::size_t i = 1; i < slope.size(); ++i) {
        if (slope[i] > 0) {
            if (slope[i - 1] <= 0) {
                now = {.foot = i, .steepest = i};
            }
            now.rise += slope[i];
            now.steepest = slope[i] > slope[now.steepest] ? i : now.steepest;
        } else if (slope[i - 1] > 0 && now.foot > 0) {
            const std::size_t top = now.steepest;
            now.peak = i;
            now.at = static_cast<float>(top) +
                     signal::vertexOffset(slope[top - 1], slope[top], slope[top + 1]);
            now.strength = std::sqrt(now.rise) * std::sqrt(slope[top] * 5);
            found.push(now);
        }
    }
}

bool overshadowed(const Upstroke& one, const Upstroke& other) {
    const float after_s = (one.at - other.at) / kTraceHz;
    const float share = std::abs(after_s) < 0.22F        ? 1
                        : after_s > 0 && after_s < 0.45F ? 0.5F
                        : std::abs(after_s) < 1.5F       ? 0.2F
                                                         : 0.05F;
    return one.strength < share * other.strength;
}

void judge(std::span<const float> slope, Upstrokes& beats) {
    constexpr std::size_t kBefore = 8;
    constexpr std::size_t kAfter = 16;
    for (std::size_t i = 0; i < beats.size(); ++i) {
        Upstroke& one = beats[i];
        signal::Bounded<float, 6> likeness;
        for (std::size_t j = i > 3 ? i - 3 : 0; j < std::min(i + 4, beats.size()); ++j) {
            const std::size_t before = std::min({kBefore, one.steepest, beats[j].steepest});
            if (j != i) {
                const auto part = [&](const Upstroke& of) {
                    const auto rest = slope.subspan(of.steepest - before);
                    return rest.first(std::min(rest.size(), before + kAfter));
                };
                likeness.push(signal::correlation(part(one), part(beats[j])));
            }
        }
        one.likeness = likeness.empty() ? 0 : signal::median(likeness);
        one.clean = one.likeness > 0.9F;
    }
}

}  // namespace

void findBeats(std::span<const float> slope, Upstrokes& beats) {
    Upstrokes all;
    findUpstrokes(slope, all);
    beats.clear();
    for (const Upstroke& one : all) {
        if (std::ranges::none_of(all, [&](const Upstroke& by) { return overshadowed(one, by); })) {
            beats.push(one);
        }
    }
    judge(slope, beats);
}

}  // namespace pulsegate::vitals
