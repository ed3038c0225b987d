#include "vitals/beat_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kShortestIntervalS = 0.21F;
constexpr float kLongestIntervalS = 2.6F;
/// The cost, in evidence, of a change in the logarithm of the interval. It is capped, so that a
/// plain beat is found however irregular its timing.
constexpr float kJumpCost = 0.9F;
constexpr float kFreeJump = 0.03F;
constexpr float kMaxJumpCost = 0.8F;

constexpr float kTwinApartS = 0.3F;
constexpr float kTwinShare = 0.4F;
constexpr float kTwinEvidence = 0.5F;
constexpr float kTwinLikeness = 0.9F;

constexpr float kRivalShare = 0.25F;
constexpr float kRivalAfterS = 0.36F;
constexpr float kRivalHalfway = 0.45F;
constexpr float kRivalLowestFoot = -0.03F;
constexpr float kRivalHighestFoot = 0.35F;

constexpr float kEchoShare = 0.75F;
constexpr float kEchoFootHeight = 0.2F;
constexpr float kEchoEarliness = 0.85F;
constexpr float kReboundFootHeight = -0.12F;

/// The stretch around the steepest point, in samples, over which shapes are compared.
constexpr std::size_t kShapeBefore = 12;
constexpr std::size_t kShapeLength = 28;
/// A shorter one, which a close neighbour does not reach into.
constexpr std::size_t kUpstrokeBefore = 6;
constexpr std::size_t kUpstrokeAfter = 12;

/// Chooses the train of upstrokes with the most evidence and the least change from one interval to
/// the next, by dynamic programming.
class TrainSearch {
public:
    explicit TrainSearch(const Upstrokes& all) : all_(all) {
        for (std::size_t i = 0; i < all.size(); ++i) {
            extendTo(i);
        }
    }

    void best(Upstrokes& beats) const {
        beats.clear();
        for (Link link = all_.empty() ? Link{kNone, 0} : best_until_[all_.size() - 1];
             link.upstroke != kNone; link = from_[link.upstroke][link.way]) {
            beats.push(all_[link.upstroke]);
        }
        std::ranges::reverse(beats);
    }

private:
    static constexpr std::uint8_t kNone = 255;
    static constexpr std::size_t kMaxWays = 8;

    struct Link {
        std::uint8_t upstroke;
        std::uint8_t way;
    };
    /// The best train that ends in one upstroke with one interval. Way 0 has no interval: it
    /// begins the train, or resumes it after a pause.
    struct Way {
        float score;
        float log_interval;
    };

    const Way& wayOf(Link link) const { return ways_[link.upstroke][link.way]; }

    std::pair<Way, Link> continued(std::size_t from, float interval_s) const {
        const auto& earlier = ways_[from];
        Way way{earlier[0].score - kMaxJumpCost / 2, std::log(interval_s)};
        Link link{static_cast<std::uint8_t>(from), 0};
        for (std::uint8_t k = 1; k < way_counts_[from]; ++k) {
            const float jump = std::abs(way.log_interval - earlier[k].log_interval) - kFreeJump;
            // The part above zero, without a branch.
            const float excess = (jump + std::abs(jump)) / 2;
            const float score = earlier[k].score - std::min(kJumpCost * excess, kMaxJumpCost);
            link.way = score > way.score ? k : link.way;
            way.score = std::max(way.score, score);
        }
        return {way, link};
    }

    void extendTo(std::size_t i) {
        auto& ways = ways_[i];
        ways[0] = {0, 0};
        from_[i][0] = {kNone, 0};
        std::uint8_t count = 1;
        for (std::size_t j = i; j-- > 0;) {
            const float interval_s = secondsBetween(all_[j], all_[i]);
            if (interval_s > kLongestIntervalS || count == kMaxWays) {
                if (const float resumed = wayOf(best_until_[j]).score - kMaxJumpCost; resumed > 0) {
                    ways[0].score = resumed;
                    from_[i][0] = best_until_[j];
                }
                break;
            }
            if (interval_s >= kShortestIntervalS) {
                std::tie(ways[count], from_[i][count]) = continued(j, interval_s);
                ++count;
            }
        }
        way_counts_[i] = count;
        best_until_[i] = i > 0 ? best_until_[i - 1] : Link{0, 0};
        for (std::uint8_t k = 0; k < count; ++k) {
            ways[k].score += all_[i].evidence;
            if (ways[k].score > wayOf(best_until_[i]).score) {
                best_until_[i] = {static_cast<std::uint8_t>(i), k};
            }
        }
    }

    const Upstrokes& all_;
    std::array<std::array<Way, kMaxWays>, kMaxUpstrokes> ways_;
    /// Where each way comes from. Inside Way, its padding would cost a wearable 1.4 KB of stack.
    std::array<std::array<Link, kMaxWays>, kMaxUpstrokes> from_;
    std::array<std::uint8_t, kMaxUpstrokes> way_counts_;
    std::array<Link, kMaxUpstrokes> best_until_;
};

/// The correlation of two upstrokes' shapes, as far as the trace holds both.
float resemblance(std::span<const float> slope, const Upstroke& one, const Upstroke& other) {
    const auto [earlier, later] = std::minmax(one.steepest, other.steepest);
    const std::size_t before = std::min<std::size_t>(kUpstrokeBefore, earlier);
    const std::size_t length = before + std::min(kUpstrokeAfter, slope.size() - later);
    return signal::correlation(slope.subspan(earlier - before, length),
                               slope.subspan(later - before, length));
}

bool isTwin(std::span<const float> slope, const Upstroke& beat, const Upstroke& skipped) {
    const auto [weaker, stronger] = std::minmax(beat.strength, skipped.strength);
    return weaker > kTwinShare * stronger && skipped.evidence > kTwinEvidence &&
           std::abs(secondsBetween(beat, skipped)) > kTwinApartS &&
           resemblance(slope, beat, skipped) > kTwinLikeness;
}

/// In a patterned rhythm the steadiest train leaves out true beats. This puts back each upstroke
/// that is the twin of the beats on either side.
void restoreTwins(std::span<const float> slope, const Upstrokes& all, Upstrokes& beats) {
    std::size_t next = 0;
    for (const Upstroke& one : all) {
        if (next < beats.size() && beats[next].steepest == one.steepest) {
            ++next;
        } else if (!beats.empty() && (next == 0 || isTwin(slope, beats[next - 1], one)) &&
                   (next == beats.size() || isTwin(slope, beats[next], one))) {
            beats.push(one);
            std::rotate(beats.begin() + next, beats.end() - 1, beats.end());
            ++next;
        }
    }
}

bool closeAndWeaker(const Upstroke& beat, const Upstroke& wave) {
    return secondsBetween(beat, wave) < kEchoWithinS && wave.strength < kEchoShare * beat.strength;
}

/// How far the foot of `wave` lies above the line between the beats' feet, in the first's
/// strengths.
float footHeight(std::span<const float> slope, const Upstroke& beat, const Upstroke& wave,
                 const Upstroke& next) {
    const float drift = climb(slope, beat.foot, next.foot) * secondsBetween(beat, wave) /
                        secondsBetween(beat, next);
    return (climb(slope, beat.foot, wave.foot) - drift) / beat.strength;
}

/// Drops dicrotic waves that rise from a notch below the foot, where no early beat starts.
void dropRebounds(std::span<const float> slope, Upstrokes& all) {
    for (std::size_t i = 1; i + 1 < all.size(); ++i) {
        if (!closeAndWeaker(all[i - 1], all[i])) {
            continue;
        }
        const auto* const next = std::find_if(&all[i], all.end(), [&](const Upstroke& one) {
            return all[i].strength < kEchoShare * one.strength;
        });
        if (next != all.end() &&
            footHeight(slope, all[i - 1], all[i], *next) < kReboundFootHeight) {
            all.erase(i);
        }
    }
}

/// A weak beat comes halfway and starts from the floor. A dicrotic wave comes early or starts high.
bool isEcho(std::span<const float> slope, const Upstroke& beat, const Upstroke& wave,
            const Upstroke& next) {
    if (!closeAndWeaker(beat, wave) || wave.strength >= kEchoShare * next.strength) {
        return false;
    }
    return secondsBetween(beat, wave) < kEchoEarliness * secondsBetween(wave, next) ||
           footHeight(slope, beat, wave, next) > kEchoFootHeight;
}

/// Drops dicrotic waves that are tall enough to pass for beats. They give themselves away by
/// following most beats, as an early beat does not.
void dropEchoes(std::span<const float> slope, Upstrokes& beats) {
    signal::Bounded<std::size_t, kMaxUpstrokes> echoes;
    for (std::size_t i = 1; i + 1 < beats.size(); ++i) {
        if (isEcho(slope, beats[i - 1], beats[i], beats[i + 1])) {
            echoes.push(i);
        }
    }
    if (echoes.size() < 2 || 4 * echoes.size() < beats.size()) {
        return;
    }
    if (closeAndWeaker(beats[beats.size() - 2], beats.back())) {
        echoes.push(beats.size() - 1);
    }
    for (std::size_t k = echoes.size(); k-- > 0;) {
        beats.erase(echoes[k]);
    }
}

/// Marks the beats that follow an upstroke which was left out, yet may be a weak beat: it has their
/// shape, starts near the floor, and comes halfway or later than most dicrotic waves.
void markRivals(std::span<const float> slope, const Upstrokes& all, Upstrokes& beats) {
    std::size_t next = 0;
    for (const Upstroke& one : all) {
        if (next == beats.size()) {
            break;
        }
        if (beats[next].steepest == one.steepest) {
            ++next;
        } else if (next > 0 && one.strength > kRivalShare * beats[next - 1].strength) {
            const Upstroke& beat = beats[next - 1];
            const float after_s = secondsBetween(beat, one);
            const float height = footHeight(slope, beat, one, beats[next]);
            beats[next].rivalled |=
                after_s >
                    std::min(kRivalAfterS, kRivalHalfway * secondsBetween(beat, beats[next])) &&
                height > kRivalLowestFoot && height < kRivalHighestFoot &&
                resemblance(slope, beat, one) > kCleanLikeness;
        }
    }
}

void measureLikeness(std::span<const float> slope, Upstrokes& beats) {
    std::array<float, kShapeLength> sum{};
    std::array<float, kMaxUpstrokes> weights{};
    for (std::size_t i = 0; i < beats.size(); ++i) {
        const std::size_t steepest = beats[i].steepest;
        if (steepest >= kShapeBefore && steepest - kShapeBefore + kShapeLength <= slope.size()) {
            const auto shape = slope.subspan(steepest - kShapeBefore, kShapeLength);
            const float spread = signal::standardDeviation(shape);
            weights[i] = spread > 0 ? 1 / spread : 0;
            for (std::size_t k = 0; k < kShapeLength; ++k) {
                sum[k] += weights[i] * shape[k];
            }
        }
    }
    for (std::size_t i = 0; i < beats.size(); ++i) {
        const std::size_t cut =
            kShapeBefore - std::min<std::size_t>(kShapeBefore, beats[i].steepest);
        const auto shape = slope.subspan(beats[i].steepest + cut - kShapeBefore);
        auto others = sum;
        if (weights[i] > 0) {
            for (std::size_t k = 0; k < kShapeLength; ++k) {
                others[k] -= weights[i] * shape[k];
            }
        }
        beats[i].likeness = signal::correlation(shape, std::span(others).subspan(cut));
    }
}

void measureRepetition(std::span<const float> slope, Upstrokes& beats) {
    constexpr std::size_t kReach = 25;
    for (std::size_t i = 1; i < beats.size(); ++i) {
        const std::size_t earlier = beats[i - 1].steepest;
        const std::size_t cycle = beats[i].steepest - earlier;
        const std::size_t back = std::min({cycle / 2, earlier, kReach});
        beats[i].repetition =
            signal::correlation(slope.subspan(earlier - back, std::min(cycle, back + kReach)),
                                slope.subspan(beats[i].steepest - back));
    }
}

}  // namespace

void findBeats(std::span<const float> slope, Upstrokes& beats) {
    Upstrokes all;
    findUpstrokes(slope, all);
    dropRebounds(slope, all);
    TrainSearch(all).best(beats);
    restoreTwins(slope, all, beats);
    dropEchoes(slope, beats);
    markRivals(slope, all, beats);
    compareBeats(slope, beats);
}

void compareBeats(std::span<const float> slope, Upstrokes& beats) {
    measureLikeness(slope, beats);
    measureRepetition(slope, beats);
}

}  // namespace pulsegate::vitals
