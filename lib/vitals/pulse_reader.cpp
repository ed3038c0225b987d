#include "vitals/pulse_reader.hpp"

#include <algorithm>
#include <cmath>

#include "signal/statistics.hpp"
#include "vitals/beat_finder.hpp"
#include "vitals/outline.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kFirstVerdictS = 4.5F;
/// Most waves are upright, so it takes this much skewness the other way to turn one over.
constexpr float kInvertedSkewness = -0.2F;
constexpr float kPolarityStartWeight = 0.3F;
constexpr float kPolarityWeight = 0.05F;
constexpr float kPolarityNoisyWeight = 0.02F;
/// Beats must stand well out from noise at first, and less so soon after others have.
constexpr float kFirstPresence = 1.3F;

constexpr float kRenewingPresence = 0.7F;
constexpr float kWarmS = 120;
/// The crests of any very smooth wave look alike, so such a wave must be more regular.
constexpr float kSmoothHz = 2.2F;
constexpr float kSmoothPresence = 1.5F;
/// Beats that stood out from noise within this time need only stand out a little.
constexpr float kTrustS = 30;
constexpr float kTrustedPresence = 0.1F;
constexpr float kLongestSilenceS = 2.5F;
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
constexpr float kClippedShare = 0.15F;
constexpr double kShortestIntervalS = 0.2;
/// A hole this near to an upstroke shifts its time.
constexpr double kUpstrokeHalfS = 0.1;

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
    origin_s_ = t_s;
    beats_.clear();
    last_.reset();
    readable_ = false;
}

void PulseReader::hold(double t_s) {
    if (holes_.empty() || t_s - holes_.back().to_s > 0.5) {
        holes_.push({t_s, t_s});
    }
    holes_.back().to_s = t_s;
    trace_.push(0);
}

void PulseReader::learnPolarity() {
    const bool starting =
        !present_s_ && static_cast<float>(trace_.slope().size()) < kFirstVerdictS * kTraceHz;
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
    beats_.eraseIf([&](const Upstroke& beat) {
        return beat.strength < kOverResolution * raw_.resolution ||
               (beat.likeness < kCleanLikeness &&
                beat.strength < kNegligibleShare * watch_.strength());
    });
    return slope;
}

bool PulseReader::clean(std::size_t index) const {
    return readable_ && index < beats_.size() && beats_[index].likeness >= kCleanLikeness;
}

void PulseReader::settle(std::span<const float> slope, double until_s, FoundBeats& settled) {
    for (std::size_t i = 0; i < beats_.size() && timeOf(beats_[i].at) <= until_s; ++i) {
        const Upstroke& beat = beats_[i];
        if (timeOf(beat.at) <
            (last_ ? last_->t_s + kShortestIntervalS : origin_s_ + kUpstrokeHalfS)) {
            continue;
        }
        const auto broken = [&](double from_s, double to_s) {
            return std::ranges::any_of(holes_, [&](const Hole& hole) {
                return hole.to_s > from_s - kUpstrokeHalfS && hole.from_s < to_s + kUpstrokeHalfS;
            });
        };
        const bool has_next = i + 1 < beats_.size();
        const bool among_clean = clean(i - 1) && clean(i) && clean(i + 1) &&
                                 !broken(timeOf(beats_[i - 1].at), timeOf(beats_[i + 1].at));
        const float place = timer_.place(slope, beats_, i, among_clean);
        FoundBeat found{.t_s = timeOf(place),
                        .clean = clean(i),
                        .repetition = impostor_ || (moving_ && surges(beat)) ? 0 : beat.repetition,
                        .height = climb(slope, beat.foot, beat.peak),
                        .lean = smoothedSteepest(slope, beat, 11) - beat.at};
        if (last_ && !broken(last_->t_s, found.t_s)) {
            found.interval_ms = static_cast<float>(1000 * (found.t_s - last_->t_s));
        }
        if (last_ && last_->foot_s >= trace_.startS()) {
            const auto foot = std::lround((last_->foot_s - trace_.startS()) * kTraceHz);
            found.foot_change = climb(slope, foot, beat.foot);
        }
        if (has_next) {
            found.outline = measureOutline(slope, beat, beats_[i + 1]);
        }
        settled.push(found);
        last_ = {found.t_s, timeOf(beat.foot)};
    }
}

void PulseReader::flush(FoundBeats& settled) {
    settled.clear();
    Scratch scratch;
    settle(look(scratch), timeOf(kTraceLength), settled);
}

bool PulseReader::surges(const Upstroke& beat) const {
    return beat.strength > kSurge * watch_.strength();
}

bool PulseReader::moving(float bpm, double now_s) const {
    if (now_s - watch_.seenS() > kMotionMemoryS || std::abs(bpm / watch_.bpm() - 1) < kSameRate) {
        return false;
    }
    bool surging = false;
    bool alike = true;
    for (const Upstroke& beat : beats_) {
        if (timeOf(beat.at) > now_s - kSurgeS && surges(beat)) {
            surging = true;
            alike = alike && beat.likeness >= kCleanLikeness;
        }
    }
    // True beats that have grown are all alike, and rise faster than they fall. A tremor does not.
    return surging && !(alike && pulseShaped());
}

bool PulseReader::pulseShaped() const {
    return (inverted() ? -texture_.skewness : texture_.skewness) > kPulseSkewness;
}

float PulseReader::presenceNeeded(double now_s) const {
    const bool warm = present_s_ && now_s - *present_s_ < kWarmS;
    const float smoothness = std::max(std::log(kSmoothHz / texture_.mean_frequency_hz), 0.0F);
    return (warm ? kRenewingPresence : kFirstPresence) + kSmoothPresence * smoothness;
}

bool PulseReader::impostor(float bpm) const {
    return bpm > 1.05F * kMaxPulseBpm || isSwell(texture_, bpm) ||
           isHum(texture_, bpm, static_cast<float>(options_.rate_hz), raw_.roughness);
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

    const float strength = medianStrength(beats_);
    const auto estimate = estimatePulse(beats_, end);
    impostor_ = estimate && impostor(estimate->bpm);
    moving_ = estimate && moving(estimate->bpm, now_s);
    const bool plausible = estimate && !impostor_ && !moving_;
    if (plausible && estimate->presence >= presenceNeeded(now_s)) {
        present_s_ = now_s;
    }
    readable_ = plausible && present_s_ && now_s - *present_s_ <= kTrustS &&
                estimate->presence > kTrustedPresence;
    settle(slope, now_s - kSettleS, settled);

    const bool beating = readable_ && stillBeating(beats_, end, estimate->bpm);
    if (beating && estimate->sure) {
        watch_.seen(timeOf(beats_.back().at), strength, estimate->bpm);
        return {Signal::Good, Reason::None, estimate->bpm, 0.0F};
    }
    watch_.follow(beats_, trace_.startS());
    if (watch_.quiet(now_s)) {
        return {Signal::NoPulse, Reason::Flat, std::nullopt, watch_.pulselessS(now_s)};
    }
    if (beating && estimate->alike) {
        watch_.seen(timeOf(beats_.back().at), strength, estimate->bpm);
        return {Signal::Poor, Reason::IrregularRhythm, std::nullopt, 0.0F};
    }
    return {Signal::Poor, whyUnreadable(strength)};
}

}  // namespace pulsegate::vitals
