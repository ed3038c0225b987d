#pragma once

#include <span>

#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

/// How far, in samples, the bulk of an upstroke lies after its steepest point.
float leanOf(std::span<const float> slope, const Upstroke& beat);

/// Times beats as near to the heart's own rhythm as the wave allows. It takes out two things that
/// the finger adds, each only as far as the wave itself shows it to be there: the earlier arrival
/// of a pulse at higher pressure, and the jitter of an upstroke whose shape wavers.
class BeatTimer {
public:
    /// The place in the trace of beat `index`. Call it once for each beat, in order; `clean` says
    /// that the beat and both its neighbours are.
    float place(std::span<const float> slope, const Upstrokes& beats, std::size_t index,
                bool clean);

private:
    /// How early a pulse comes for each pulse height of lift, in samples.
    float transitShift() const;
    /// How far the last peak stood above those before it, in pulse heights.
    float lift_ = 0;
    /// Running means of products of second differences over three beats.
    float time_by_lift_ = 0;
    float lift_squared_ = 0;
    float time_squared_ = 0;
    float waver_squared_ = 0;
};

}  // namespace pulsegate::vitals
