#include "vitals/ppg/classifier.hpp"

#include <algorithm>
#include <cmath>

#include "vitals/ppg/morphology.hpp"

namespace pulsegate::vitals::ppg {
namespace {

/// Calls `visit(other, after_s)` for each candidate within reach of number `i`, where `after_s` is
/// how long after the other it comes.
template <typename Visit>
void forNeighbours(const Candidates& all, std::size_t i, float reach_s, Visit visit) {
    for (std::size_t j = i; j > 0 && secondsBetween(all[j - 1], all[i]) < reach_s; --j) {
        visit(all[j - 1], secondsBetween(all[j - 1], all[i]));
    }
    for (std::size_t j = i + 1; j < all.size() && secondsBetween(all[i], all[j]) < reach_s; ++j) {
        visit(all[j], secondsBetween(all[j], all[i]));
    }
}

struct Levels {
    float typical;
    float noise_floor;
};

Levels levelsOf(const Candidates& all) {
    signal::Bounded<float, kMaxCandidates> dominant;
    for (std::size_t i = 0; i < all.size(); ++i) {
        float strongest = 0;
        forNeighbours(all, i, kTuning.dominant_within_s, [&](const Candidate& other, float) {
            strongest = std::max(strongest, other.strength);
        });
        if (2 * all[i].strength >= strongest) {
            dominant.push(all[i].strength);
        }
    }
    const float typical = signal::median(dominant);
    signal::Bounded<float, kMaxCandidates> ripples;
    for (const Candidate& one : all) {
        if (one.strength < kTuning.ripple_max_share * typical) {
            ripples.push(one.strength);
        }
    }
    // More ripples than dicrotic waves can account for are noise, as between slow beats.
    const float noise = ripples.size() > 2 * dominant.size() ? signal::median(ripples) : 0;
    return {typical,
            std::max(kTuning.noise_floor_share * typical, kTuning.noise_floor_over_ripple * noise)};
}

float fading(float t_s, float from_s, float until_s) {
    return std::min((until_s - t_s) * (1 / (until_s - from_s)), 1.0F);
}

void classifyByMasks(Candidates& all, std::size_t i, const Levels& levels) {
    float artefact = levels.noise_floor;
    float dicrotic = 0;
    forNeighbours(all, i, kTuning.neighbour_mask_s, [&](const Candidate& other, float after_s) {
        const float capped =
            std::min(other.strength, kTuning.mask_max_over_typical * levels.typical);
        artefact = std::max(artefact, kTuning.neighbour_mask_share * capped);
        if (after_s > 0) {
            const float fade =
                fading(after_s, kTuning.dicrotic_mask_from_s, kTuning.dicrotic_mask_until_s);
            dicrotic = std::max(dicrotic, kTuning.dicrotic_mask_share * other.strength * fade);
        } else {
            const float fade =
                fading(-after_s, kTuning.presystolic_mask_from_s, kTuning.presystolic_mask_until_s);
            artefact = std::max(artefact, kTuning.presystolic_mask_share * capped * fade);
        }
    });
    const float ratio = all[i].strength / std::max(artefact, dicrotic);
    if (ratio > kTuning.min_over_mask) {
        all[i].evidence = ratio >= kTuning.proven_over_mask ? 1 : std::log(ratio);
    } else {
        all[i].label = dicrotic > artefact ? Label::DicroticWave : Label::Artefact;
    }
}

bool weaker(const Candidate& wave, const Candidate& beat) {
    return wave.strength < kTuning.dicrotic_max_share * beat.strength;
}

bool soonAndWeaker(const Candidate& beat, const Candidate& wave) {
    return secondsBetween(beat, wave) < kTuning.dicrotic_max_delay_s && weaker(wave, beat);
}

/// How far the foot of `wave` lies above the line between the beats' feet, as a share of the first.
float footShare(Slope slope, const Candidate& beat, const Candidate& wave, const Candidate& next) {
    const float drift =
        rise(slope, beat.foot, next.foot) * secondsBetween(beat, wave) / secondsBetween(beat, next);
    return (rise(slope, beat.foot, wave.foot) - drift) / beat.strength;
}

/// A dicrotic wave may rise from a notch below the foot, where no ectopic beat starts.
void classifyUndershoots(Slope slope, std::span<Candidate*> kept) {
    for (std::size_t i = 1; i + 1 < kept.size(); ++i) {
        Candidate& wave = *kept[i];
        if (!soonAndWeaker(*kept[i - 1], wave)) {
            continue;
        }
        const auto later = kept.subspan(i);
        const auto next =
            std::ranges::find_if(later, [&](auto* one) { return weaker(wave, *one); });
        if (next != later.end() &&
            footShare(slope, *kept[i - 1], wave, **next) < kTuning.undershoot_foot_share) {
            wave.label = Label::DicroticWave;
            // A dicrotic wave has none of its own, so the next candidate is passed over.
            ++i;
        }
    }
}

/// A weak beat comes halfway and starts from the baseline. A dicrotic wave is early or starts high.
bool isDicrotic(Slope slope, const Candidate& beat, const Candidate& wave, const Candidate& next) {
    return soonAndWeaker(beat, wave) && weaker(wave, next) &&
           (secondsBetween(beat, wave) <
                kTuning.dicrotic_max_interval_ratio * secondsBetween(wave, next) ||
            footShare(slope, beat, wave, next) > kTuning.dicrotic_foot_share);
}

bool mayBeWeakBeat(Slope slope, const Candidate& beat, const Candidate& wave,
                   const Candidate& next) {
    const float foot = footShare(slope, beat, wave, next);
    const float earliest_s = std::min(kTuning.weak_beat_min_delay_s,
                                      kTuning.weak_beat_min_phase * secondsBetween(beat, next));
    return secondsBetween(beat, wave) > earliest_s && foot > kTuning.weak_beat_min_foot_share &&
           foot < kTuning.weak_beat_max_foot_share &&
           upstrokeCorrelation(slope, beat, wave) > kTuning.clean_correlation;
}

}  // namespace

void classifyCandidates(Slope slope, Candidates& all) {
    const Levels levels = levelsOf(all);
    signal::Bounded<Candidate*, kMaxCandidates> kept;
    for (std::size_t i = 0; i < all.size(); ++i) {
        classifyByMasks(all, i, levels);
        if (all[i].label == Label::Beat) {
            kept.push(&all[i]);
        }
    }
    classifyUndershoots(slope, kept);
}

void classifyTracked(Slope slope, Candidates& beats) {
    signal::Bounded<Candidate*, kMaxCandidates> waves;
    for (std::size_t i = 1; i + 1 < beats.size(); ++i) {
        if (isDicrotic(slope, beats[i - 1], beats[i], beats[i + 1])) {
            waves.push(&beats[i]);
        }
    }
    if (waves.size() < 2 || 4 * waves.size() < beats.size()) {
        return;
    }
    if (soonAndWeaker(beats[beats.size() - 2], beats.back())) {
        waves.push(&beats.back());
    }
    for (Candidate* wave : waves) {
        wave->label = Label::DicroticWave;
    }
}

void classifyFaint(Candidates& beats, float resolution, float known_strength) {
    for (Candidate& beat : beats) {
        if (beat.strength < kTuning.min_over_resolution * resolution ||
            (beat.template_correlation < kTuning.clean_correlation &&
             beat.strength < kTuning.misshapen_min_share * known_strength)) {
            beat.label = Label::Artefact;
        }
    }
}

bool keepBeats(Candidates& candidates) {
    const std::size_t count = candidates.size();
    candidates.eraseIf([](const Candidate& one) { return one.label != Label::Beat; });
    return candidates.size() < count;
}

void markWeakBeats(Slope slope, const Candidates& offered, Candidates& beats) {
    std::size_t next = 0;
    for (std::size_t i = 0; i < offered.size() && next < beats.size(); ++i) {
        const Candidate& one = offered[i];
        if (beats[next].steepest == one.steepest) {
            ++next;
        } else if (next > 0 &&
                   one.strength > kTuning.weak_beat_min_share * beats[next - 1].strength) {
            beats[next].follows_weak_beat |=
                mayBeWeakBeat(slope, beats[next - 1], one, beats[next]);
        }
    }
}

bool ambiguousCount(const Candidates& beats) {
    const std::size_t cycles = std::min(beats.size() - 1, kTuning.ambiguity_cycles);
    std::size_t weak_beats = 0;
    std::size_t waves = 0;
    for (std::size_t i = beats.size() - cycles; i < beats.size(); ++i) {
        weak_beats += beats[i].follows_weak_beat ? 1 : 0;
        if (i + 1 < beats.size() &&
            secondsBetween(beats[i - 1], beats[i]) < kTuning.dicrotic_max_delay_s &&
            beats[i].strength < kTuning.ambiguous_wave_max_share *
                                    std::min(beats[i - 1].strength, beats[i + 1].strength)) {
            ++waves;
        }
    }
    return 3 * weak_beats >= cycles || waves >= kTuning.ambiguous_waves;
}

}  // namespace pulsegate::vitals::ppg
