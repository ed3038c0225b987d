#pragma once

#include <optional>

#include "types/settings.hpp"
#include "vitals/slope_trace.hpp"
#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

struct Oximetry {
    std::optional<float> spo2_pct;
    std::optional<float> perfusion_pct;
};

/// SpO2 by the curve, held to 0 to 100 %.
float spo2FromRatio(float ratio, const Spo2Curve& curve);

/// SpO2 and perfusion index from received light. It follows the logarithm of the light, whose
/// swing is AC/DC whatever the gain or the drift.
class Oximeter {
public:
    Oximeter(double rate_hz, const Spo2Curve& curve);

    /// Light without the ambient, one call for each sample that the PulseReader gets. A source
    /// without red light gives 0 for it, and gets the perfusion index alone.
    void push(float red, float infrared) {
        red_.push(red);
        infrared_.push(infrared);
    }
    void restart(double t_s);
    /// Call once a second, with the beats that the PulseReader sees at that moment.
    Oximetry read(const Upstrokes& beats);

private:
    struct Light {
        explicit Light(double rate_hz) : trace(rate_hz) {}

        void push(float level) {
            // Within 1e-4 of the logarithm's change, for any step that a pulse makes.
            trace.push(level > 0 && last > 0 ? 2 * (last - level) / (last + level) : 0);
            last = level;
        }

        SlopeTrace trace;
        float last = 0;
    };

    Light red_;
    Light infrared_;
    Spo2Curve curve_;
};

}  // namespace pulsegate::vitals
