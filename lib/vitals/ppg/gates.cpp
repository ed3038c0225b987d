#include "vitals/ppg/gates.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pulsegate::vitals::ppg {
namespace {

bool isRespiratoryArtefact(const Quality& q) {
    if (q.rate->bpm < kTuning.very_slow_bpm) {
        return q.moments.kurtosis < kTuning.very_slow_min_kurtosis;
    }
    return q.rate->bpm < kTuning.respiration_max_per_min &&
           q.moments.kurtosis < kTuning.rounded_kurtosis;
}

bool isOutOfBand(const Quality& q) {
    return q.moments.mean_frequency_hz > kTuning.max_mean_frequency_hz ||
           q.moments.deviation <
               kTuning.filter_leak_fraction * q.roughness * q.sample_rate_hz / kTraceHz;
}

bool isAliasedMains(const Quality& q) {
    // Lamps flicker at twice the mains frequency.
    constexpr std::array<float, 4> kMainsHz{50, 60, 100, 120};
    const float bpm = q.rate->bpm;
    const bool sine = std::abs(q.moments.skewness) < kTuning.mains_sine_skewness;
    const bool rounded =
        q.moments.kurtosis < kTuning.rounded_kurtosis && bpm < kTuning.mains_rounded_max_bpm;
    const auto aliases_to_rate = [&](float mains_hz) {
        const float alias_hz = std::abs(std::remainder(mains_hz, q.sample_rate_hz));
        const float cycles = std::max(std::round(alias_hz * 60 / bpm), 1.0F);
        return cycles <= (sine ? 3.0F : 1.0F) &&
               std::abs(alias_hz - cycles * bpm / 60) < kTuning.mains_tolerance * mains_hz;
    };
    return (sine || rounded) && std::ranges::any_of(kMainsHz, aliases_to_rate);
}

bool isMotionArtefact(const Quality& q) {
    const bool same_rate = std::abs(q.rate->bpm / q.known.bpm - 1) < kTuning.same_rate_tolerance;
    return q.known_age_s <= kTuning.surge_memory_s && !same_rate && q.surges > 0 &&
           (q.misshapen_surges > 0 || q.moments.skewness <= kTuning.surge_pulse_skewness);
}

bool isAperiodic(const Quality& q) {
    const bool confirmed = q.confirmed_age_s <= kTuning.hold_within_s || confirmsPulse(q);
    const bool held = q.rate->periodicity > kTuning.hold_periodicity;
    return !confirmed || !held;
}

bool isBeatOverdue(const Quality& q) {
    const float due_s = kTuning.overdue_margin_s + kTuning.overdue_intervals * 60 / q.rate->bpm;
    return q.rate->since_beat_s >= std::max(kTuning.overdue_min_s, due_s);
}

bool isStale(const Quality& q) {
    return !q.rate->steady_run &&
           q.rate->valid_cycle_overdue_s >= kTuning.valid_cycle_max_overdue_s;
}

bool mayBeMiscounted(const Quality& q) {
    return !q.rate->steady_run && !(q.rate->miscount_margin > 0);
}

using enum BeatTrust;
constexpr Reason kNoise = Reason::Noise;
constexpr Reason kIrregular = Reason::IrregularRhythm;

constexpr auto kGates = std::to_array<Gate>({
    {"flat", Reason::Flat, Unproven, [](const Quality& q) { return q.flat; }},
    {"too_few_beats", kNoise, Unproven, [](const Quality& q) { return !q.rate; }},
    {"residual_oscillation", kNoise, Spurious, isResidualOscillation},
    {"too_fast", kNoise, Spurious, [](const Quality& q) { return q.rate->bpm > kTuning.max_bpm; }},
    {"respiratory_artefact", kNoise, Spurious, isRespiratoryArtefact},
    {"out_of_band", kNoise, Spurious, isOutOfBand},
    {"aliased_mains", kNoise, Spurious, isAliasedMains},
    {"motion_artefact", kNoise, SpuriousIfSurging, isMotionArtefact},
    {"aperiodic", kNoise, Unproven, isAperiodic},
    {"beat_overdue", kNoise, Trusted, isBeatOverdue},
    {"ambiguous_count", kIrregular, Trusted, [](const Quality& q) { return q.ambiguous_count; }},
    {"repeated_pauses", kIrregular, Trusted, [](const Quality& q) { return q.rate->pauses >= 2; }},
    {"too_slow", kIrregular, Trusted,
     [](const Quality& q) { return q.rate->bpm < kTuning.min_bpm; }},
    {"stale_rate", kIrregular, Trusted, isStale},
    {"miscount_risk", kIrregular, Trusted, mayBeMiscounted},
});

}  // namespace

std::span<const Gate> gates() {
    return kGates;
}

const Gate* firstClosedGate(const Quality& quality) {
    const auto* gate = std::ranges::find_if(kGates, [&](auto& one) { return one.closes(quality); });
    return gate == kGates.end() ? nullptr : gate;
}

Reason reasonFor(const Gate& gate, const Quality& quality) {
    if (gate.reason == Reason::Flat ||
        (gate.reason == kIrregular && quality.rate->mismatch < 1 - kTuning.clean_correlation)) {
        return gate.reason;
    }
    if (quality.clipped_fraction > kTuning.clipped_sample_fraction) {
        return Reason::Clipped;
    }
    const float largest =
        std::max(quality.median_strength, 2 * quality.moments.deviation * kRiseSamples);
    return quality.known.strength > 0 && largest > quality.known.strength ? Reason::Motion : kNoise;
}

bool confirmsPulse(const Quality& quality) {
    const float smoothness =
        std::max(std::log(kTuning.smooth_below_hz / quality.moments.mean_frequency_hz), 0.0F);
    const float least = quality.confirmed_age_s <= kTuning.reconfirm_within_s
                            ? kTuning.reconfirm_periodicity
                            : kTuning.confirm_periodicity;
    return quality.rate->periodicity >= least + kTuning.smooth_periodicity_weight * smoothness;
}

bool isResidualOscillation(const Quality& quality) {
    return quality.rate && quality.known.skewness > kTuning.residual_known_skewness &&
           quality.recent.skewness < kTuning.residual_max_skewness &&
           quality.recent.strength < kTuning.residual_max_share * quality.known.strength &&
           std::abs(quality.recent.bpm / quality.known.bpm - 1) > kTuning.same_rate_tolerance;
}

}  // namespace pulsegate::vitals::ppg
