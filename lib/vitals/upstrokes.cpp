#include "vitals/upstrokes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

/// In samples: how far to look for the dips beside an upstroke, and the longest half of one.
constexpr std::size_t kValleyReach = 11;
constexpr std::size_t kLongestHalf = 15;
/// A weak beat may only slow the fall of the one before, so an upstroke is measured from this
/// share of the slope around it rather than from level.
constexpr float kSurroundingShare = 0.6F;

/// A dicrotic wave may have this share of its beat's strength, fading out between the two times.
constexpr float kDicroticShare = 0.55F;
constexpr float kDicroticFromS = 0.28F;
constexpr float kDicroticUntilS = 0.55F;
/// Likewise for a ripple just before a beat.
constexpr float kPreludeShare = 0.7F;
constexpr float kPreludeFromS = 0.2F;
constexpr float kPreludeUntilS = 0.45F;
/// No beat is this much weaker than one nearby, or than the typical one.
constexpr float kNearbyShare = 0.12F;
constexpr float kNearbyS = 1.5F;
constexpr float kTypicalShare = 0.06F;
/// A jolt hides its neighbours no more than a beat of this many times the typical strength.
constexpr float kJoltCap = 1.5F;
constexpr float kLeaderReachS = 1.0F;
constexpr float kRippleShare = 0.3F;
constexpr float kOverRipple = 2;
constexpr float kPlainRatio = std::numbers::e_v<float>;
constexpr float kLeastRatio = 0.22F;
constexpr float kNoEvidence = std::numeric_limits<float>::lowest();

std::span<const float> before(std::span<const float> slope, std::size_t i, std::size_t count) {
    return slope.first(i).last(std::min(i, count));
}

std::span<const float> after(std::span<const float> slope, std::size_t i, std::size_t count) {
    return slope.subspan(i + 1, std::min(slope.size() - i - 1, count));
}

struct Run {
    std::size_t first;
    std::size_t end;
};

Run runAbove(std::span<const float> slope, std::size_t i, float level) {
    Run run{i, i + 1};
    while (run.first > 1 && i - run.first < kLongestHalf && slope[run.first - 1] > level) {
        --run.first;
    }
    while (run.end + 1 < slope.size() && run.end - i < kLongestHalf && slope[run.end] > level) {
        ++run.end;
    }
    return run;
}

void addUpstroke(std::span<const float> slope, std::size_t i, Upstrokes& found) {
    const float valley = std::max(std::ranges::min(before(slope, i, kValleyReach)),
                                  std::ranges::min(after(slope, i, kValleyReach)));
    const float base = kSurroundingShare * valley;
    if (slope[i] <= base) {
        return;
    }
    const Run lifted = runAbove(slope, i, std::max(base, valley));
    float height = 0;
    for (std::size_t k = lifted.first; k < lifted.end; ++k) {
        height += slope[k] - base;
    }
    const Run rising = runAbove(slope, i, 0);
    found.push(
        {.foot = static_cast<std::uint16_t>(rising.first),
         .steepest = static_cast<std::uint16_t>(i),
         .peak = static_cast<std::uint16_t>(rising.end),
         .at = static_cast<float>(i) + signal::vertexOffset(slope[i - 1], slope[i], slope[i + 1]),
         .strength = std::sqrt(height) * std::sqrt((slope[i] - base) * kRiseSamples)});
}

/// Calls `visit(other, after_s)` for each upstroke within reach of number `i`, where `after_s` is
/// how long after the other it comes.
template <typename Visit>
void forNeighbours(const Upstrokes& all, std::size_t i, float reach_s, Visit visit) {
    for (std::size_t after = i; after > 0 && secondsBetween(all[after - 1], all[i]) < reach_s;
         --after) {
        const std::size_t j = after - 1;
        visit(all[j], secondsBetween(all[j], all[i]));
    }
    for (std::size_t j = i + 1; j < all.size() && secondsBetween(all[i], all[j]) < reach_s; ++j) {
        visit(all[j], secondsBetween(all[j], all[i]));
    }
}

struct Levels {
    float typical;
    /// What every beat must exceed.
    float floor;
};

Levels levelsOf(const Upstrokes& all) {
    signal::Bounded<float, kMaxUpstrokes> leaders;
    for (std::size_t i = 0; i < all.size(); ++i) {
        float strongest = 0;
        forNeighbours(all, i, kLeaderReachS, [&](const Upstroke& other, float /*after_s*/) {
            strongest = std::max(strongest, other.strength);
        });
        if (2 * all[i].strength >= strongest) {
            leaders.push(all[i].strength);
        }
    }
    const float typical = signal::median(leaders);
    signal::Bounded<float, kMaxUpstrokes> ripples;
    for (const Upstroke& one : all) {
        if (one.strength < kRippleShare * typical) {
            ripples.push(one.strength);
        }
    }
    // More small ripples than after-waves can account for are noise, as between slow beats.
    const float noise = ripples.size() > 2 * leaders.size() ? signal::median(ripples) : 0;
    return {typical, std::max(kTypicalShare * typical, kOverRipple * noise)};
}

float fading(float t_s, float from_s, float until_s) {
    return std::min((until_s - t_s) * (1 / (until_s - from_s)), 1.0F);
}

void weigh(Upstrokes& all) {
    const Levels levels = levelsOf(all);
    for (std::size_t i = 0; i < all.size(); ++i) {
        float bar = levels.floor;
        forNeighbours(all, i, kNearbyS, [&](const Upstroke& other, float after_s) {
            const float capped = std::min(other.strength, kJoltCap * levels.typical);
            const float close = after_s > 0 ? kDicroticShare * other.strength *
                                                  fading(after_s, kDicroticFromS, kDicroticUntilS)
                                            : kPreludeShare * capped *
                                                  fading(-after_s, kPreludeFromS, kPreludeUntilS);
            bar = std::max({bar, kNearbyShare * capped, close});
        });
        // Most are far above the bar or far below it, and need no logarithm.
        const float ratio = all[i].strength / bar;
        all[i].evidence = ratio >= kPlainRatio  ? 1
                          : ratio > kLeastRatio ? std::log(ratio)
                                                : kNoEvidence;
    }
    all.eraseIf([](const Upstroke& one) { return one.evidence == kNoEvidence; });
}

}  // namespace

void findUpstrokes(std::span<const float> slope, Upstrokes& found) {
    found.clear();
    // The last few samples cannot show yet whether the slope has peaked.
    constexpr std::size_t kUndecided = 4;
    // Listing the crests first keeps a branch that is hard to predict out of the long loop.
    std::array<std::uint16_t, kTraceLength / 2 + 1> crests;
    std::size_t count = 0;
    for (std::size_t i = 2; i + kUndecided < slope.size(); ++i) {
        crests[count] = static_cast<std::uint16_t>(i);
        count += static_cast<std::size_t>(slope[i] > slope[i - 1]) &
                 static_cast<std::size_t>(slope[i] >= slope[i + 1]);
    }
    for (const std::size_t i : std::span(crests).first(count)) {
        if (slope[i] >= std::ranges::max(after(slope, i, kUpstrokeSpacing)) &&
            slope[i] > std::ranges::max(before(slope, i, kUpstrokeSpacing))) {
            addUpstroke(slope, i, found);
        }
    }
    weigh(found);
}

}  // namespace pulsegate::vitals
