#include "vitals/pulse_watch.hpp"

#include <algorithm>
#include <cmath>

namespace pulsegate::vitals::ppg {
namespace {

/// Longer than the interval of the slowest pulse, and the time to notice a beat.
constexpr double kQuietS = 2.9;
constexpr float kNegligibleShare = 0.25F;
/// An upstroke without the shape of a beat must be stronger to count.
constexpr float kNoiseShare = 0.4F;
constexpr float kLargestBeat = 2.5F;
constexpr float kBeatLikeness = 0.7F;
constexpr float kSkewnessWeight = 0.1F;
constexpr double kMemoryS = 120;
constexpr double kCalmBeforeS = 1;
constexpr double kCutOffWithinS = 2.5;
constexpr float kMotionShare = 1.5F;
constexpr double kQuietAfterMotionS = 15;
constexpr double kLongLostS = 6;

}  // namespace

void PulseWatch::seen(double beat_s, float strength, float bpm, float skewness) {
    skewness_ += (strength_ > 0 ? kSkewnessWeight : 1) * (skewness - skewness_);
    strength_ = strength;
    bpm_ = bpm;
    seen_s_ = stirred_s_ = beat_s;
    stirred_by_beat_ = true;
    suspected_ = false;
    lost_s_.reset();
}

bool PulseWatch::believes(double now_s, double needed_s) {
    const bool unbroken = now_s - return_s_ < 1.5;
    if (!lost_s_ || (!unbroken && now_s - *lost_s_ < kLongLostS)) {
        return true;
    }
    return_share_ = (unbroken ? return_share_ : 0) + 1 / needed_s;
    return_s_ = now_s;
    return return_share_ > 0.99;
}

void PulseWatch::follow(const Candidates& beats, double start_s, bool foreign) {
    for (std::size_t i = 0; i < beats.size(); ++i) {
        const Candidate& beat = beats[i];
        // After a drop in gain, the beats are tiny but keep their shape and their pace.
        const bool in_step =
            i > 0 && !lost_s_ && !foreign &&
            std::min(beat.template_correlation, beats[i - 1].template_correlation) >
                kTuning.clean_correlation &&
            std::abs(secondsBetween(beats[i - 1], beat) * bpm_ / 60 - 1) < 0.2F;
        const double t_s = start_s + beat.at / kTraceHz;
        if (beat.strength > kMotionShare * strength_) {
            moved_s_ = std::max(moved_s_, t_s);
        }
        const bool shapely = !foreign && beat.template_correlation > kTuning.clean_correlation;
        const float least = (shapely ? kNegligibleShare : kNoiseShare) * strength_;
        if ((in_step || beat.strength > least) && t_s > stirred_s_ - 0.1) {
            stirred_s_ = t_s;
            stirred_by_beat_ = beat.template_correlation > kBeatLikeness &&
                               beat.strength < kLargestBeat * strength_;
        }
    }
}

void PulseWatch::resumed(double t_s) {
    stirred_s_ = t_s;
}

bool PulseWatch::quiet(double now_s) {
    if (now_s - stirred_s_ <= kQuietS) {
        return false;
    }
    const bool faded =
        stirred_by_beat_ && seen_s_ > stirred_s_ - kMemoryS && jolt_s_ < stirred_s_ - kCalmBeforeS;
    // A device that scales its wave may cut it off with a step, but that stays within the pulse's
    // range.
    const bool cut_off =
        seen_s_ > stirred_s_ - kCutOffWithinS && displaced_s_ < seen_s_ - kCalmBeforeS;
    suspected_ = suspected_ || faded || cut_off;
    // After motion a sensor may lie badly, or turn its gain down for a while.
    const bool moved = moved_s_ > seen_s_ && stirred_s_ > seen_s_;
    if (!lost_s_ && suspected_ && (!moved || now_s - stirred_s_ > kQuietAfterMotionS)) {
        lost_s_ = stirred_s_;
    }
    return true;
}

std::optional<float> PulseWatch::pulselessS(double now_s) const {
    return lost_s_ ? std::optional(static_cast<float>(now_s - *lost_s_)) : std::nullopt;
}

}  // namespace pulsegate::vitals::ppg
