#pragma once

#include <span>

namespace pulsegate::signal {

/// Multiplies by the periodic Hann window, whose mean square is kHannMeanSquare.
void applyHann(std::span<float> values);
inline constexpr float kHannMeanSquare = 0.375F;

/// Adds to power[k] the squared magnitude of the Fourier sum at first + k * step cycles a sample.
/// Goertzel's recurrence takes any length and needs no tables, and a narrow band costs little.
void addPower(std::span<const float> values, float first, float step, std::span<float> power);

}  // namespace pulsegate::signal
