#include "signal/spectrum.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace pulsegate::signal {
namespace {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;

/// The cosines of evenly spaced angles, by rotation.
class Cosines {
public:
    Cosines(float first, float step)
        : cos_(std::cos(first)),
          sin_(std::sin(first)),
          step_cos_(std::cos(step)),
          step_sin_(std::sin(step)) {}

    float next() {
        const float now = cos_;
        cos_ = now * step_cos_ - sin_ * step_sin_;
        sin_ = sin_ * step_cos_ + now * step_sin_;
        return now;
    }

private:
    float cos_;
    float sin_;
    float step_cos_;
    float step_sin_;
};

}  // namespace

void applyHann(std::span<float> values) {
    Cosines cosines(0, kTurn / static_cast<float>(values.size()));
    for (float& value : values) {
        value *= 0.5F - 0.5F * cosines.next();
    }
}

void addPower(std::span<const float> values, float first, float step, std::span<float> power) {
    // Four recurrences fill a vector register, and several registers hide each other's latency.
    using Lanes = float __attribute__((vector_size(4 * sizeof(float))));
    constexpr std::size_t kGroups = 4;
    constexpr std::size_t kBins = 4 * kGroups;
    Cosines cosines(kTurn * first, kTurn * step);
    for (std::size_t bin = 0; bin < power.size(); bin += kBins) {
        std::array<Lanes, kGroups> gain{};
        std::array<Lanes, kGroups> last{};
        std::array<Lanes, kGroups> older{};
        for (Lanes& lanes : gain) {
            lanes = 2 * Lanes{cosines.next(), cosines.next(), cosines.next(), cosines.next()};
        }
        for (const float value : values) {
#pragma GCC unroll 4
            for (std::size_t k = 0; k < kGroups; ++k) {
                older[k] = std::exchange(last[k], (value - older[k]) + gain[k] * last[k]);
            }
        }
#pragma GCC unroll 4
        for (std::size_t k = 0; k < kGroups; ++k) {
            const Lanes squared = last[k] * last[k] + older[k] * (older[k] - gain[k] * last[k]);
            for (std::size_t lane = 0; lane < 4 && bin + 4 * k + lane < power.size(); ++lane) {
                power[bin + 4 * k + lane] += squared[lane];
            }
        }
    }
}

}  // namespace pulsegate::signal
