#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace pulsegate::signal {

/// Four running sums in a fixed order: the compiler can vectorise them, and every machine rounds
/// alike.
template <typename Term>
float sumOf(std::size_t count, Term term) {
    std::array<float, 4> lanes{};
    std::size_t i = 0;
    for (; i + lanes.size() <= count; i += lanes.size()) {
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            lanes[lane] += term(i + lane);
        }
    }
    float sum = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
    for (; i < count; ++i) {
        sum += term(i);
    }
    return sum;
}

float sum(std::span<const float> values);
/// NaN for no values, here and below.
float mean(std::span<const float> values);
/// With divisor N.
float standardDeviation(std::span<const float> values);
/// Interpolates between ranks; `share` is 0 to 1. Reorders the values.
float quantile(std::span<float> values, float share);
/// Reorders the values.
float median(std::span<float> values);

/// Over the length of the shorter, here and below.
float dot(std::span<const float> a, std::span<const float> b);
/// Pearson's; 0 where either side is constant.
float correlation(std::span<const float> a, std::span<const float> b);

/// Subtracts the least-squares line from evenly spaced values.
void detrend(std::span<float> values);
/// Where the parabola through three evenly spaced values peaks, in steps from the middle one.
float vertexOffset(float before, float middle, float after);

}  // namespace pulsegate::signal
