#include "vitals/pulse_rate.hpp"

#include <algorithm>
#include <cmath>

#include "signal/statistics.hpp"
#include "vitals/beat_finder.hpp"

namespace pulsegate::vitals {
namespace {

/// A slower mean comes from the pause before a pulse's return, and is no rate of its own.
constexpr float kSlowestBpm = 17;

constexpr float kAveragingS = 6;
constexpr float kQuickAveragingS = 3.3F;
/// When the two averages differ by this much, the rate has changed and the quick one is right.
constexpr float kRateChange = 0.2F;
constexpr float kFairLikeness = 0.8F;
constexpr float kGoodRepetition = 0.9F;

/// An early heartbeat often ejects too little to reach the finger, and leaves a long interval.
/// One of these is counted as two beats if it stands alone, or is too short to be a slow rhythm.
constexpr float kLongInterval = 1.55F;
constexpr float kLongestLoneS = 1.8F;
constexpr float kShortestSlowS = 1.2F;
/// None is, in a slow rhythm or where long intervals are about as common as short ones.
constexpr float kSlowUsualS = 0.9F;
constexpr float kMostLongShare = 0.4F;
constexpr float kPauseS = 1.3F;

/// Beats this alike, whose intervals jump this much throughout, are averaged for longer.
constexpr float kUnevenJump = 0.12F;
constexpr float kUnevenUnlike = 0.05F;
constexpr float kUnevenAveragingS = 8;

constexpr std::size_t kAmbiguityCycles = 8;
constexpr std::size_t kLeastEchoes = 3;
constexpr float kEchoShare = 0.65F;

/// The weights of the signs of a miscount, whose sum must stay under 1.

constexpr float kUnlikeWeight = 0.5F;
constexpr float kJumpWeight = 3.3F;
constexpr float kSwingWeight = 0.9F;
constexpr float kFaintWeight = 1.7F;
constexpr float kHiddenWeight = 2.2F;
constexpr float kDriftWeight = 3.3F;
constexpr float kOverdueWeight = 0.5F;

/// A racing pulse is better shown a few beats low than not at all.
constexpr float kRacingFromBpm = 115;
constexpr float kRacingOverBpm = 20;
constexpr float kRacingAllowance = 0.65F;
constexpr float kMemoryS = 6.5F;
constexpr float kMaxJump = 0.3F;
/// How long after an upstroke it can first be seen.
constexpr float kLatencyS = 0.3F;
constexpr float kStaleS = 2;

/// A run of like intervals this long is a rate of its own, whatever came before it.
constexpr float kRunS = 2.5F;
constexpr float kRunSpread = 1.1F;

constexpr float kRunOverdueS = 0.2F;

/// Beats this alike and this even in strength can be counted in any rhythm.
constexpr float kPlainLikeness = 0.85F;
constexpr float kPlainLeastLikeness = 0.6F;
constexpr float kPlainSwing = 0.3F;
constexpr float kPlainShortestS = 0.45F;

constexpr float kPresenceJumpWeight = 5;
/// A few stretches of noise can look alike by chance.
constexpr float kChanceLikeness = 3;

struct Cycle {
    const Upstroke* end;
    float length_s;
    float heartbeats;
    /// Its shape says that both its ends are beats.
    bool fair;
};
/// The newest is first.
using Cycles = signal::Bounded<Cycle, kMaxUpstrokes>;

void listCycles(const Upstrokes& beats, Cycles& cycles) {
    signal::Bounded<float, kMaxUpstrokes> lengths;
    for (std::size_t i = beats.size() - 1; i > 0; --i) {
        const bool fair = std::min(beats[i].likeness, beats[i - 1].likeness) >= kFairLikeness ||
                          beats[i].repetition >= kGoodRepetition;
        cycles.push({&beats[i], secondsBetween(beats[i - 1], beats[i]), 1, fair});
        lengths.push(cycles.back().length_s);
    }
    const float usual_s = signal::median(lengths);
    const auto is_long = [&](std::size_t k) {
        return k < cycles.size() && cycles[k].length_s > kLongInterval * usual_s;
    };
    const auto long_count = std::ranges::count_if(
        lengths, [&](float length_s) { return length_s > kLongInterval * usual_s; });
    if (usual_s > kSlowUsualS ||
        static_cast<float>(long_count) > kMostLongShare * static_cast<float>(cycles.size())) {
        return;
    }
    for (std::size_t k = 0; k < cycles.size(); ++k) {
        const bool lone = !is_long(k + 1) && (k == 0 || !is_long(k - 1));
        if (is_long(k) && cycles[k].length_s < (lone ? kLongestLoneS : kShortestSlowS)) {
            cycles[k].heartbeats = std::round(cycles[k].length_s / usual_s);
        }
    }
}

/// Over the newest fair cycles; 0 if there are none.
float meanBpm(const Cycles& cycles, float span_s, float least_beats) {
    float total_s = 0;
    float heartbeats = 0;
    for (const Cycle& cycle : cycles) {
        if (cycle.fair && (total_s < span_s || heartbeats < least_beats)) {
            total_s += cycle.length_s;
            heartbeats += cycle.heartbeats;
        }
    }
    return total_s > 0 ? 60 * heartbeats / total_s : 0;
}

std::optional<float> steadyRunBpm(const Cycles& cycles) {
    float total_s = 0;
    float count = 0;
    float shortest_s = cycles[0].length_s;
    float longest_s = shortest_s;
    for (const Cycle& cycle : cycles) {
        shortest_s = std::min(shortest_s, cycle.length_s);
        longest_s = std::max(longest_s, cycle.length_s);
        if (total_s >= kAveragingS || longest_s > kRunSpread * shortest_s ||
            cycle.end->repetition < kFairLikeness) {
            break;
        }
        total_s += cycle.length_s;
        ++count;
    }
    return total_s >= kRunS && count >= 2 ? std::optional(60 * count / total_s) : std::nullopt;
}

/// Means over the cycles.
struct Signs {
    float unlike = 0;
    /// The change in the logarithm of the interval, and of the strength.
    float jump = 0;
    float swing = 0;
    float faint = 0;
    float hidden = 0;
};

struct Survey {
    /// Weighted towards the newest cycles.
    Signs recent;
    Signs whole;
};

Survey survey(const Cycles& cycles) {
    Survey found;
    const auto add = [](Signs& to, const Signs& one, float weight) {
        for (const auto sign :
             {&Signs::unlike, &Signs::jump, &Signs::swing, &Signs::faint, &Signs::hidden}) {
            to.*sign += weight * (one.*sign - to.*sign);
        }
    };
    float weight = 1;
    float total_weight = 0;
    for (std::size_t k = 0; k < cycles.size(); ++k) {
        const Cycle& cycle = cycles[k];
        const Cycle& other = cycles[k + 1 < cycles.size() ? k + 1 : k - 1];
        const float ratio = cycle.length_s * other.heartbeats / (other.length_s * cycle.heartbeats);
        const Signs one{.unlike = 1 - cycle.end->likeness,
                        .jump = std::min(std::abs(std::log(ratio)), kMaxJump),
                        .swing = std::min(
                            std::abs(std::log(cycle.end->strength / cycle.end[-1].strength)), 1.0F),
                        .faint = 1 - cycle.end->evidence,
                        .hidden = cycle.heartbeats - 1};
        total_weight += weight;
        add(found.recent, one, weight / total_weight);
        add(found.whole, one, 1 / static_cast<float>(k + 1));
        weight /= 1 + cycle.length_s / kMemoryS;
    }
    return found;
}

float allowedDoubt(float bpm) {
    const float racing = std::clamp((bpm - kRacingFromBpm) / kRacingOverBpm, 0.0F, 1.0F);
    return 1 + kRacingAllowance * racing;
}

bool plain(const Cycles& cycles, const Signs& recent) {
    return recent.unlike < 1 - kPlainLikeness && recent.swing < kPlainSwing &&
           std::ranges::all_of(
               cycles,
               [](const Cycle& cycle) {
                   return cycle.end->likeness > kPlainLeastLikeness &&
                          cycle.length_s > kPlainShortestS;
               });
}

/// Whether the count may be half or twice the truth: many recent cycles hold what may be a weak
/// beat, or every other beat is close and weak enough to be a dicrotic wave.
bool ambiguous(const Cycles& cycles) {
    const std::size_t count = std::min<std::size_t>(cycles.size(), kAmbiguityCycles);
    std::size_t rivals = 0;
    std::size_t echoes = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const Upstroke* beat = cycles[k].end;
        rivals += beat->rivalled ? 1 : 0;
        echoes +=
            k > 0 && cycles[k].length_s < kEchoWithinS &&
                    beat->strength < kEchoShare * std::min(beat[-1].strength, beat[1].strength)
                ? 1
                : 0;
    }
    return 3 * rivals >= count || echoes >= kLeastEchoes;
}

/// Whether long intervals keep coming at a calm rate. They may as well be blocked beats as hidden
/// ones.
bool keepsPausing(const Cycles& cycles) {
    return std::ranges::count_if(cycles, [](const Cycle& cycle) {
               return cycle.heartbeats > 1 && cycle.length_s > kPauseS;
           }) >= 2;
}

}  // namespace

std::optional<PulseEstimate> estimatePulse(const Upstrokes& beats, float end) {
    if (beats.size() < 4) {
        return std::nullopt;
    }
    Cycles cycles;
    listCycles(beats, cycles);
    const auto* const newest_fair = std::ranges::find_if(cycles, &Cycle::fair);
    if (newest_fair == cycles.end()) {
        return std::nullopt;
    }
    const auto [recent, whole] = survey(cycles);
    // In a rhythm that is uneven throughout, a few seconds say little about the rate.
    const bool uneven =
        whole.jump > kUnevenJump && whole.unlike < kUnevenUnlike && plain(cycles, recent);
    const float steady_bpm = meanBpm(cycles, uneven ? kUnevenAveragingS : kAveragingS, 4);
    const float quick_bpm = uneven ? steady_bpm : meanBpm(cycles, kQuickAveragingS, 2);
    const float drift = std::abs(std::log(quick_bpm / steady_bpm));
    PulseEstimate estimate{.bpm = drift > kRateChange ? quick_bpm : steady_bpm,
                           .presence = -std::log(0.02F + whole.unlike) -
                                       kPresenceJumpWeight * whole.jump -
                                       kChanceLikeness / static_cast<float>(cycles.size()),
                           .alike = whole.unlike < 1 - kCleanLikeness};

    const auto overdue_s = [&](const Upstroke& last, float bpm) {
        return (end - last.at) / kTraceHz - 60 / bpm - kLatencyS;
    };
    const float doubt = kUnlikeWeight * recent.unlike + kSwingWeight * recent.swing +
                        kFaintWeight * recent.faint + kHiddenWeight * recent.hidden +
                        kOverdueWeight * std::max(overdue_s(beats.back(), estimate.bpm), 0.0F);
    const float timing_doubt =
        plain(cycles, recent) ? 0 : kJumpWeight * recent.jump + kDriftWeight * drift;
    estimate.sure = (doubt + timing_doubt) < allowedDoubt(estimate.bpm) &&
                    overdue_s(*newest_fair->end, estimate.bpm) < kStaleS;

    const auto run_bpm = steadyRunBpm(cycles);
    if (run_bpm && !uneven && overdue_s(beats.back(), *run_bpm) < kRunOverdueS &&
        (!estimate.sure || std::abs(*run_bpm / estimate.bpm - 1) > kRateChange / 2)) {
        estimate.bpm = *run_bpm;
        estimate.sure = true;
    }
    if (ambiguous(cycles) || keepsPausing(cycles) || estimate.bpm < kSlowestBpm) {
        estimate.sure = false;
    }
    return estimate;
}

}  // namespace pulsegate::vitals
