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

constexpr float kEchoWithinS = 0.44F;
constexpr float kEchoShare = 0.75F;
constexpr float kEchoFootHeight = 0.2F;
constexpr float kEchoEarliness = 0.85F;

/// The stretch around the steepest point, in samples, over which shapes are compared.
constexpr std::size_t kShapeBefore = 12;
constexpr std::size_t kShapeLength = 28;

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

bool closeAndWeaker(const Upstroke& beat, const Upstroke& wave) {
    return secondsBetween(beat, wave) < kEchoWithinS && wave.strength < kEchoShare * beat.strength;
}

/// A weak beat comes halfway and starts from the floor. A dicrotic wave comes early or starts high.
bool isEcho(std::span<const float> slope, const Upstroke& beat, const Upstroke& wave,
            const Upstroke& next) {
    if (!closeAndWeaker(beat, wave) || wave.strength >= kEchoShare * next.strength) {
        return false;
    }
    const float drift = climb(slope, beat.foot, next.foot) * secondsBetween(beat, wave) /
                        secondsBetween(beat, next);
    return secondsBetween(beat, wave) < kEchoEarliness * secondsBetween(wave, next) ||
           climb(slope, beat.foot, wave.foot) - drift > kEchoFootHeight * beat.strength;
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
    TrainSearch(all).best(beats);
    dropEchoes(slope, beats);
    measureLikeness(slope, beats);
    measureRepetition(slope, beats);
}

}  // namespace pulsegate::vitals
