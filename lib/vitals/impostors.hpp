#pragma once

#include <span>

namespace pulsegate::vitals {

/// The make-up of a slope trace, whatever its beats. All are 0 for a constant one.
struct Texture {
    float spread = 0;
    /// A pulse rises faster than it falls, so its slope is skewed upwards.
    float skewness = 0;
    /// 1.5 for a sine, and more for short upstrokes between long pauses.
    float kurtosis = 0;
    float mean_frequency_hz = 0;
};

Texture textureOf(std::span<const float> slope);

/// Whether something that repeats `bpm` times a minute is mains hum, folded down by the sampling or
/// leaking through the filter. `roughness` is the raw samples' mean change.
bool isHum(const Texture& texture, float bpm, float rate_hz, float roughness);

/// Whether it is the slow, smooth swell that breathing or a ventilator gives without a pulse.
bool isSwell(const Texture& texture, float bpm);

}  // namespace pulsegate::vitals
