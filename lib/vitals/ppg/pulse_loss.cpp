#include "vitals/ppg/pulse_loss.hpp"

#include <algorithm>
#include <cmath>

namespace pulsegate::vitals::ppg {

bool PulseLoss::acceptPulse(const PulseTraits& pulse, double beat_s, double proof_s, double now_s) {
    const bool unbroken = now_s - proven_s_ < 1.5;
    if (state_ == State::Lost && (unbroken || now_s - lost_s_ >= kTuning.long_loss_s)) {
        proof_ = (unbroken ? proof_ : 0) + 1 / proof_s;
        proven_s_ = now_s;
        if (proof_ <= 0.99) {
            return false;
        }
    }
    const float weight = known_.strength > 0 ? kTuning.known_skewness_weight : 1;
    known_ = {pulse.bpm, pulse.strength,
              known_.skewness + weight * (pulse.skewness - known_.skewness)};
    known_s_ = activity_s_ = beat_s;
    activity_was_beat_ = true;
    state_ = State::Present;
    return true;
}

void PulseLoss::noteActivity(const Trace& trace, const Candidates& beats, bool residual) {
    // The same upstroke is found again each second, at nearly the same time.
    constexpr double kSameUpstrokeS = 0.1;
    const auto well_shaped = [&](std::size_t i) {
        return !residual && beats[i].template_correlation > kTuning.clean_correlation;
    };
    for (std::size_t i = 0; i < beats.size(); ++i) {
        const Candidate& beat = beats[i];
        const double t_s = trace.timeOf(beat.at);
        if (beat.strength > kTuning.loss_motion_share * known_.strength) {
            motion_s_ = std::max(motion_s_, t_s);
        }
        // After a drop in gain, the beats are tiny but keep their shape and their pace.
        const bool in_step = i > 0 && state_ != State::Lost && well_shaped(i - 1) &&
                             well_shaped(i) &&
                             std::abs(secondsBetween(beats[i - 1], beat) * known_.bpm / 60 - 1) <
                                 kTuning.in_step_tolerance;
        const float least =
            well_shaped(i) ? kTuning.activity_share : kTuning.misshapen_activity_share;
        if ((in_step || beat.strength > least * known_.strength) &&
            t_s > activity_s_ - kSameUpstrokeS) {
            activity_s_ = t_s;
            activity_was_beat_ = beat.template_correlation > kTuning.last_beat_min_correlation &&
                                 beat.strength < kTuning.last_beat_max_share * known_.strength;
        }
    }
}

bool PulseLoss::stoppedAsInArrest() const {
    const bool faded = activity_was_beat_ && known_s_ > activity_s_ - kTuning.fade_within_s &&
                       jolt_s_ < activity_s_ - kTuning.calm_before_loss_s;
    // A device that scales its wave may cut it off with a step, but within the pulse's range.
    const bool cut_off = known_s_ > activity_s_ - kTuning.cut_off_within_s &&
                         displaced_s_ < known_s_ - kTuning.calm_before_loss_s;
    return faded || cut_off;
}

bool PulseLoss::followUnread(const Trace& trace, const Candidates& beats, bool residual,
                             double now_s) {
    noteActivity(trace, beats, residual);
    const double flat_s = now_s - activity_s_;
    if (flat_s <= kTuning.flat_after_s) {
        return false;
    }
    if (state_ == State::Present && stoppedAsInArrest()) {
        state_ = State::Suspected;
    }
    const bool after_motion = motion_s_ > known_s_ && activity_s_ > known_s_;
    if (state_ == State::Suspected && (!after_motion || flat_s > kTuning.loss_after_motion_s)) {
        state_ = State::Lost;
        lost_s_ = activity_s_;
    }
    return true;
}

std::optional<float> PulseLoss::pulselessS(double now_s) const {
    return state_ == State::Lost ? std::optional(static_cast<float>(now_s - lost_s_))
                                 : std::nullopt;
}

}  // namespace pulsegate::vitals::ppg
