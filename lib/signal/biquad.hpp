#pragma once

#include <cmath>
#include <numbers>

namespace pulsegate::signal {

/// A second-order section, designed from the sample rate by the bilinear transform.
class Biquad {
public:
    static constexpr double kButterworthQ = std::numbers::sqrt2 / 2;

    static Biquad lowPass(double corner_hz, double rate_hz, double q = kButterworthQ) {
        const double k = std::tan(std::numbers::pi * corner_hz / rate_hz);
        return {k, q, k * k, 2 * k * k};
    }

    float operator()(float x) {
        const float y = outer_ * x + state1_;
        state1_ = (middle_ * x + state2_) - a1_ * y;
        state2_ = outer_ * x - a2_ * y;
        return y;
    }
    void reset() { state1_ = state2_ = 0; }

    /// On a flat input the state decays into subnormal numbers, which are slow, and stays there.
    void flushTinyState() {
        if (std::abs(state1_) + std::abs(state2_) < 1e-25F) {
            reset();
        }
    }

private:
    Biquad(double k, double q, double outer, double middle) {
        const double a0 = 1 + k / q + k * k;
        outer_ = static_cast<float>(outer / a0);
        middle_ = static_cast<float>(middle / a0);
        a1_ = static_cast<float>(2 * (k * k - 1) / a0);
        a2_ = static_cast<float>((1 - k / q + k * k) / a0);
    }

    float outer_ = 0;
    float middle_ = 0;
    float a1_ = 0;
    float a2_ = 0;
    float state1_ = 0;
    float state2_ = 0;
};

}  // namespace pulsegate::signal
