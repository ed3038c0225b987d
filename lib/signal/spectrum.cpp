#include "signal/spectrum.hpp"

#include <array>
#include <cmath>
#include <numbers>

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
    constexpr std::size_t kLanes = 16;
    Cosines cosines(kTurn * first, kTurn * step);
    for (std::size_t bin = 0; bin < power.size(); bin += kLanes) {
        std::array<float, kLanes> gain{};
        std::array<float, kLanes> last{};
        std::array<float, kLanes> older{};
        for (float& lane_gain : gain) {
            lane_gain = 2 * cosines.next();
        }
        for (const float value : values) {
            for (std::size_t k = 0; k < kLanes; ++k) {
                const float next = (value - older[k]) + gain[k] * last[k];
                older[k] = last[k];
                last[k] = next;
            }
        }
        for (std::size_t k = 0; k < kLanes && bin + k < power.size(); ++k) {
            power[bin + k] += last[k] * last[k] + older[k] * (older[k] - gain[k] * last[k]);
        }
    }
}

}  // namespace pulsegate::signal
