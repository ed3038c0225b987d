#include "signal/emd.hpp"

#include <algorithm>
#include <functional>

#include "signal/statistics.hpp"

namespace pulsegate::signal {
namespace {

constexpr int kMaxSiftings = 10;
/// Sifting stops when the mean of the envelopes holds this share of the mode's energy.
constexpr float kSettledShare = 0.01F;

float crossingFrequency(std::span<const float> mode) {
    float crossings = 0;
    for (std::size_t i = 1; i < mode.size(); ++i) {
        crossings += (mode[i - 1] < 0) != (mode[i] < 0) ? 1.0F : 0.0F;
    }
    return crossings / (2 * static_cast<float>(mode.size()));
}

}  // namespace

ModeSieve::ModeSieve(std::size_t max_length)
    : mode_(max_length), middle_(max_length), rest_(max_length) {
    knots_.reserve(max_length / 2 + 2);
}

void ModeSieve::fitSpline() {
    for (std::size_t k = 1; k + 1 < knots_.size(); ++k) {
        const Knot& before = knots_[k - 1];
        const Knot& after = knots_[k + 1];
        Knot& knot = knots_[k];
        const float left = knot.at - before.at;
        const float right = after.at - knot.at;
        const float turn = (after.value - knot.value) / right - (knot.value - before.value) / left;
        const float pivot = 2 * (left + right) - left * before.carry;
        knot.carry = right / pivot;
        knot.curvature = (6 * turn - left * before.curvature) / pivot;
    }
    for (std::size_t k = knots_.size() - 2; k > 0; --k) {
        knots_[k].curvature -= knots_[k].carry * knots_[k + 1].curvature;
    }
}

bool ModeSieve::addEnvelope(std::span<const float> values, float sign) {
    knots_.assign(1, {});
    for (std::size_t i = 1; i + 1 < values.size(); ++i) {
        if (sign * values[i] > sign * values[i - 1] && sign * values[i] >= sign * values[i + 1]) {
            knots_.push_back({static_cast<float>(i), values[i]});
        }
    }
    if (knots_.size() < 3) {
        return false;
    }
    // The ends take the nearest extreme, unless the values there lie beyond it.
    const auto outer = [=](float a, float b) { return sign * std::max(sign * a, sign * b); };
    knots_[0].value = outer(knots_[1].value, values.front());
    knots_.push_back(
        {static_cast<float>(values.size() - 1), outer(knots_.back().value, values.back())});
    fitSpline();
    std::size_t k = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const auto at = static_cast<float>(i);
        k += at > knots_[k + 1].at ? 1 : 0;
        const Knot& left = knots_[k];
        const Knot& right = knots_[k + 1];
        const float width = right.at - left.at;
        const float b = (at - left.at) / width;
        const float a = 1 - b;
        const float bulge = (1 + a) * left.curvature + (1 + b) * right.curvature;
        middle_[i] += (a * left.value + b * right.value - a * b * width * width * bulge / 6) / 2;
    }
    return true;
}

std::span<const float> ModeSieve::extractMode(std::span<float> rest) {
    const auto mode = std::span(mode_).first(rest.size());
    const auto middle = std::span(middle_).first(rest.size());
    std::ranges::copy(rest, mode.begin());
    for (int sifting = 0; sifting < kMaxSiftings; ++sifting) {
        std::ranges::fill(middle, 0);
        if (!addEnvelope(mode, 1) || !addEnvelope(mode, -1)) {
            if (sifting == 0) {
                return {};
            }
            break;
        }
        std::ranges::transform(mode, middle, mode.begin(), std::minus());
        if (dot(middle, middle) < kSettledShare * dot(mode, mode)) {
            break;
        }
    }
    std::ranges::transform(rest, mode, rest.begin(), std::minus());
    return mode;
}

void ModeSieve::keepBand(std::span<float> values, float slowest, float fastest) {
    const auto rest = std::span(rest_).first(values.size());
    std::ranges::copy(values, rest.begin());
    std::ranges::fill(values, 0);
    for (int number = 0; number < kModes; ++number) {
        const auto mode = extractMode(rest);
        if (mode.empty()) {
            break;
        }
        if (const float frequency = crossingFrequency(mode);
            frequency >= slowest && frequency <= fastest) {
            std::ranges::transform(values, mode, values.begin(), std::plus());
        }
    }
}

}  // namespace pulsegate::signal
