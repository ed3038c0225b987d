#pragma once

#include <optional>

#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

struct PulseEstimate {
    float bpm = 0;
    /// Little suggests that beats were missed or made up, so `bpm` is fit to be shown.
    bool sure = false;
    /// How far the beats of the whole trace are from what noise gives. Noise stays under about 1.
    float presence = 0;
    /// The beats are alike, whatever their timing.
    bool alike = false;
};

/// `end` is the length of the trace that the beats were found in. Absent for too few beats.
std::optional<PulseEstimate> estimatePulse(const Upstrokes& beats, float end);

}  // namespace pulsegate::vitals
