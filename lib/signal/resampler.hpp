#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace pulsegate::signal {

/// The cubic through four evenly spaced values, `fraction` of the way from the second to the third.
inline float cubicAt(float a, float b, float c, float d, float fraction) {
    const float third = (d - a) * (1.0F / 6) + (b - c) * 0.5F;
    const float second = (a + c) * 0.5F - b;
    return b + fraction * (c - b - second - third + fraction * (second + fraction * third));
}

/// Changes the rate of a band-limited stream by cubic interpolation. Output k stands for the time
/// k / out_hz - kDelaySamples / in_hz. The phase is an integer, so it does not drift.
class Resampler {
public:
    static constexpr int kDelaySamples = 2;

    Resampler(double in_hz, double out_hz)
        : in_nanohertz_(std::llround(in_hz * 1e9)),
          out_nanohertz_(std::llround(out_hz * 1e9)),
          fraction_per_step_(static_cast<float>(1e-9 / out_hz)) {}

    template <typename Emit>
    void push(float value, Emit emit) {
        recent_ = {recent_[1], recent_[2], recent_[3], value};
        for (; phase_ < out_nanohertz_; phase_ += in_nanohertz_) {
            emit(cubicAt(recent_[0], recent_[1], recent_[2], recent_[3],
                         static_cast<float>(phase_) * fraction_per_step_));
        }
        phase_ -= out_nanohertz_;
    }
    void reset() {
        recent_ = {};
        phase_ = 0;
    }

private:
    std::int64_t in_nanohertz_;
    std::int64_t out_nanohertz_;
    float fraction_per_step_;
    std::int64_t phase_ = 0;
    std::array<float, 4> recent_{};
};

}  // namespace pulsegate::signal
