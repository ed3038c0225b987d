#pragma once

#include <limits>
#include <optional>

#include "vitals/ppg/candidates.hpp"

namespace pulsegate::vitals::ppg {

/// Remembers the pulse that was there, to tell its loss from a sensor that moved or came off.
class PulseWatch {
public:
    /// A pulse of this strength and rate is being read, with its newest beat at `beat_s`.
    void seen(double beat_s, float strength, float bpm, float skewness);
    /// Call it in each second in which beats are read, before seen(). Noise passes for a pulse now
    /// and then, so after a long loss beats are believed only when they have lasted `needed_s`.
    bool believes(double now_s, double needed_s);
    /// Follows the beats of a trace that starts at `start_s` and in which no pulse can be read.
    /// Where they are `foreign` to the known pulse, weak ones count for nothing.
    void follow(const Candidates& beats, double start_s, bool foreign);
    /// The wave jumped, as no pulse makes it.
    void jolted(double t_s) { jolt_s_ = t_s; }
    /// The wave went far outside the range of its pulse.
    void displaced(double t_s) { displaced_s_ = t_s; }
    /// The wave is back after a gap, in which there may have been beats.
    void resumed(double t_s);

    /// Whether beats have stopped. Call it each second in which no pulse can be read.
    bool quiet(double now_s);
    /// The time since the beats of a known pulse stopped; absent if the sensor may be the cause.
    std::optional<float> pulselessS(double now_s) const;

    /// 0 until a pulse is seen.
    float strength() const { return strength_; }
    float bpm() const { return bpm_; }
    /// Of its slope, over the last ten or so readings.
    float skewness() const { return skewness_; }
    double seenS() const { return seen_s_; }

private:
    float strength_ = 0;
    float bpm_ = 0;
    float skewness_ = 0;
    double seen_s_ = kNever;
    double jolt_s_ = kNever;
    /// The last upstroke that was much stronger than the pulse.
    double moved_s_ = kNever;
    double displaced_s_ = kNever;
    /// The last upstroke that was not negligible, and whether it looked like a beat.
    double stirred_s_ = kNever;
    bool stirred_by_beat_ = false;
    /// Since the pulse was last seen, the wave has once fallen quiet as it does in an arrest.
    bool suspected_ = false;
    std::optional<double> lost_s_;
    /// The share of the proof that a lost pulse is back, from the unbroken seconds until then.
    double return_share_ = 0;
    double return_s_ = kNever;
};

}  // namespace pulsegate::vitals::ppg
