#include "vitals/pulse_reader.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "signal/statistics.hpp"
#include "vitals/beat_finder.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kFirstVerdictS = 4.5F;
/// Most waves are upright, so it takes this much skewness the other way to turn one over.
constexpr float kInvertedSkewness = -0.2F;
constexpr float kPolarityStartWeight = 0.3F;
constexpr float kPolarityWeight = 0.05F;
constexpr float kPolarityNoisyWeight = 0.02F;

constexpr float kLongestSilenceS = 2.5F;
/// How long beats must last to end a loss of the pulse.
constexpr double kReturnUnderNumbersS = 6;
constexpr double kUnevenReturnS = 30;
constexpr float kNegligibleShare = 0.05F;
constexpr float kOverResolution = 1.5F;
/// Against the strength of the known pulse.
constexpr float kJolt = 3;
constexpr float kSurge = 2.3F;
/// Stronger upstrokes within this time, at another rate than the known one, may be motion.
constexpr float kSurgeS = 6;
constexpr float kSameRate = 0.06F;
constexpr double kMotionMemoryS = 300;
constexpr float kPulseSkewness = 0.4F;
/// What is left when a plainly skewed pulse stops: a weak wave that is nearly a sine.
constexpr float kPlainSkewness = 0.6F;
constexpr float kSineSkewness = 0.2F;
constexpr float kRemnantShare = 0.4F;
constexpr float kLatelyS = 2.4F;
constexpr float kClippedShare = 0.15F;

/// The slope's modes outside this band are trend and noise.
constexpr float kSlowestModeHz = 0.4F;
constexpr float kFastestModeHz = 8;

float medianStrength(const Upstrokes& beats) {
    signal::Bounded<float, kMaxUpstrokes> strengths;
    for (const Upstroke& beat : beats) {
        strengths.push(beat.strength);
    }
    return beats.empty() ? 0 : signal::median(strengths);
}

bool stillBeating(const Upstrokes& beats, float end, float bpm) {
    return (end - beats.back().at) / kTraceHz < std::max(kLongestSilenceS, 0.5F + 1.3F * 60 / bpm);
}

}  // namespace

PulseReader::PulseReader(const Options& options)
    : options_(options), guard_(options.rate_hz, options.modulus), trace_(options.rate_hz) {}

void PulseReader::restart(double t_s, float level) {
    guard_.restart(level);
    trace_.restart(t_s);
    watch_.resumed(t_s);
    settler_.restart(t_s);
    beats_.clear();
    readable_ = false;
}

void PulseReader::hold(double t_s) {
    settler_.markHole(t_s);
    trace_.push(0);
}

void PulseReader::learnPolarity() {
    const bool starting = !gate_.everAdmitted() &&
                          static_cast<float>(trace_.slope().size()) < kFirstVerdictS * kTraceHz;
    const float weight = starting    ? kPolarityStartWeight
                         : readable_ ? kPolarityWeight
                                     : kPolarityNoisyWeight;
    usual_skewness_ += weight * (std::clamp(texture_.skewness, -1.0F, 1.0F) - usual_skewness_);
}

bool PulseReader::inverted() const {
    return options_.polarity == Polarity::Auto ? usual_skewness_ < kInvertedSkewness
                                               : options_.polarity == Polarity::Inverted;
}

std::span<const float> PulseReader::look(Scratch& scratch) {
    auto slope = trace_.slope();
    const auto copy = std::span(scratch).first(slope.size());
    if (inverted() || options_.sieve != nullptr) {
        const float sign = inverted() ? -1 : 1;
        std::ranges::transform(slope, copy.begin(), [=](float value) { return sign * value; });
        slope = copy;
    }
    if (options_.sieve != nullptr) {
        options_.sieve->keepBand(copy, kSlowestModeHz / kTraceHz, kFastestModeHz / kTraceHz);
    }
    findBeats(slope, beats_);
    const std::size_t found = beats_.size();
    beats_.eraseIf([&](const Upstroke& beat) {
        return beat.strength < kOverResolution * raw_.resolution ||
               (beat.likeness < kCleanLikeness &&
                beat.strength < kNegligibleShare * watch_.strength());
    });
    // Noise between very slow beats would blur their likeness.
    if (beats_.size() < found) {
        compareBeats(slope, beats_);
    }
    return slope;
}

TraceView PulseReader::viewOf(std::span<const float> slope) const {
    return {slope, beats_, trace_.startS(), readable_, false_from_strength_};
}

void PulseReader::flush(FoundBeats& settled) {
    settled.clear();
    Scratch scratch;
    settler_.settle(viewOf(look(scratch)), timeOf(kTraceLength), settled);
}

bool PulseReader::moving(float bpm, double now_s) const {
    if (now_s - watch_.seenS() > kMotionMemoryS || std::abs(bpm / watch_.bpm() - 1) < kSameRate) {
        return false;
    }
    bool surging = false;
    bool alike = true;
    for (const Upstroke& beat : beats_) {
        if (timeOf(beat.at) > now_s - kSurgeS && beat.strength > kSurge * watch_.strength()) {
            surging = true;
            alike = alike && beat.likeness >= kCleanLikeness;
        }
    }
    // True beats that have grown are all alike, and rise faster than they fall. A tremor does not.
    const float skewness = inverted() ? -texture_.skewness : texture_.skewness;
    return surging && (!alike || skewness <= kPulseSkewness);
}

bool PulseReader::impostor(float bpm) const {
    return bpm > 1.05F * kMaxPulseBpm || isSwell(texture_, bpm) ||
           isHum(texture_, bpm, static_cast<float>(options_.rate_hz), raw_.roughness);
}

PulseReader::Lately PulseReader::latelyOf(std::span<const float> slope) const {
    const Upstroke& last = beats_.back();
    std::size_t first = beats_.size() - 1;
    float strength = last.strength;
    while (first > 0 && secondsBetween(beats_[first], last) < kLatelyS) {
        strength += beats_[--first].strength;
    }
    const auto cycles = static_cast<float>(beats_.size() - 1 - first);
    const std::size_t from = beats_[first].steepest;
    return {60 * cycles / secondsBetween(beats_[first], last), strength / (cycles + 1),
            textureOf(slope.subspan(from, last.steepest - from + 1)).skewness};
}

bool PulseReader::supplanted(const Lately& lately) const {
    return watch_.skewness() > kPlainSkewness && lately.skewness < kSineSkewness &&
           lately.strength < kRemnantShare * watch_.strength() &&
           std::abs(lately.bpm / watch_.bpm() - 1) > kSameRate;
}

Reason PulseReader::whyUnreadable(float strength) const {
    if (clipped_share_ > kClippedShare) {
        return Reason::Clipped;
    }
    const float largest = std::max(strength, 2 * texture_.spread * kRiseSamples);
    return watch_.strength() > 0 && largest > watch_.strength() ? Reason::Motion : Reason::Noise;
}

WaveVerdict PulseReader::read(double now_s, FoundBeats& settled) {
    settled.clear();
    trace_.tidy();
    raw_ = guard_.endSecond();
    clipped_share_ += (raw_.clipped_share - clipped_share_) / 4;
    texture_ = textureOf(trace_.slope());
    learnPolarity();
    const auto end = static_cast<float>(trace_.slope().size());
    if (end < kFirstVerdictS * kTraceHz) {
        return {};
    }
    Scratch scratch;
    const auto slope = look(scratch);
    const auto [fall, rise] = std::ranges::minmax(slope.last(static_cast<std::size_t>(kTraceHz)));
    if (raw_.stepped || std::max(-fall, rise) * kRiseSamples > kJolt * watch_.strength()) {
        watch_.jolted(now_s);
    }

    if (raw_.displaced) {
        watch_.displaced(now_s);
    }

    const float strength = medianStrength(beats_);
    const auto estimate = estimatePulse(beats_, end);
    false_from_strength_ = std::numeric_limits<float>::infinity();
    readable_ = false;
    const Lately lately = estimate ? latelyOf(slope) : Lately{};
    const bool foreign = estimate && supplanted(lately);
    if (foreign || (estimate && impostor(estimate->bpm))) {
        false_from_strength_ = 0;
    } else if (estimate && moving(estimate->bpm, now_s)) {
        false_from_strength_ = kSurge * watch_.strength();
    } else if (estimate) {
        readable_ = gate_.admits(estimate->presence, texture_, now_s);
    }
    settler_.settle(viewOf(slope), now_s - kSettleS, settled);

    const bool beating = readable_ && stillBeating(beats_, end, estimate->bpm);
    const auto pulseless_s = [&]() -> std::optional<float> {
        const double countable_s = options_.under_numbers ? kReturnUnderNumbersS : 1;
        if (!watch_.believes(now_s, estimate->sure ? countable_s : kUnevenReturnS)) {
            return std::nullopt;
        }
        watch_.seen(timeOf(beats_.back().at), strength, estimate->bpm, lately.skewness);
        return 0.0F;
    };
    if (beating && estimate->sure) {
        return {Signal::Good, Reason::None, estimate->bpm, pulseless_s(),
                tremor_.suspects({estimate->bpm, lately.strength, lately.skewness}, now_s)};
    }
    watch_.follow(beats_, trace_.startS(), foreign);
    if (watch_.quiet(now_s)) {
        return {Signal::NoPulse, Reason::Flat, std::nullopt, watch_.pulselessS(now_s)};
    }
    if (beating && estimate->alike) {
        return {Signal::Poor, Reason::IrregularRhythm, std::nullopt, pulseless_s()};
    }
    return {Signal::Poor, whyUnreadable(strength)};
}

}  // namespace pulsegate::vitals
