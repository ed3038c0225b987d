#include "signal/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace pulsegate::signal {
namespace {

float covariation(std::span<const float> a, float mean_a, std::span<const float> b, float mean_b) {
    return sumOf(a.size(), [=](std::size_t i) { return (a[i] - mean_a) * (b[i] - mean_b); });
}

}  // namespace

float sum(std::span<const float> values) {
    return sumOf(values.size(), [=](std::size_t i) { return values[i]; });
}

float mean(std::span<const float> values) {
    return sum(values) / static_cast<float>(values.size());
}

float standardDeviation(std::span<const float> values) {
    const float centre = mean(values);
    return std::sqrt(covariation(values, centre, values, centre) /
                     static_cast<float>(values.size()));
}

float quantile(std::span<float> values, float share) {
    if (values.empty()) {
        return std::numeric_limits<float>::quiet_NaN();
    }
    const float rank = share * static_cast<float>(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(values.begin(), below, values.end());
    const float fraction = rank - static_cast<float>(below - values.begin());
    if (fraction == 0) {
        return *below;
    }
    return *below + fraction * (*std::min_element(below + 1, values.end()) - *below);
}

float median(std::span<float> values) {
    return quantile(values, 0.5F);
}

float dot(std::span<const float> a, std::span<const float> b) {
    return sumOf(std::min(a.size(), b.size()), [=](std::size_t i) { return a[i] * b[i]; });
}

float correlation(std::span<const float> a, std::span<const float> b) {
    a = a.first(std::min(a.size(), b.size()));
    b = b.first(a.size());
    const float mean_a = mean(a);
    const float mean_b = mean(b);
    const float scale =
        std::sqrt(covariation(a, mean_a, a, mean_a)) * std::sqrt(covariation(b, mean_b, b, mean_b));
    return scale > 0 ? covariation(a, mean_a, b, mean_b) / scale : 0;
}

void detrend(std::span<float> values) {
    const auto count = static_cast<float>(values.size());
    const float centre = mean(values);
    const float first = -(count - 1) / 2;
    float moment = 0;
    float position = first;
    for (const float value : values) {
        moment += position++ * (value - centre);
    }
    const float slope = count > 1 ? 12 * moment / (count * (count * count - 1)) : 0;
    position = first;
    for (float& value : values) {
        value -= centre + slope * position++;
    }
}

float vertexOffset(float before, float middle, float after) {
    const float curvature = before - 2 * middle + after;
    return curvature < 0 ? std::clamp(0.5F * (before - after) / curvature, -1.0F, 1.0F) : 0;
}

}  // namespace pulsegate::signal
