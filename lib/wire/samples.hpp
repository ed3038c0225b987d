#pragma once

#include <array>

#include "wire/bytes.hpp"

namespace pulsegate::wire {

inline constexpr int kRateHz = 100;
inline constexpr std::size_t kMaxBlockFrames = 50;

/// The channels, as indices into Frame and as bit numbers in Content.
enum Slot : std::uint8_t { Red, Infrared, Ecg, Force, Duty };
inline constexpr std::size_t kSlotCount = 5;
using Frame = std::array<std::int32_t, kSlotCount>;

inline constexpr double kEcgMvPerCount = 0.001;
inline constexpr double kForceNPerCount = 0.001;
inline constexpr double kDutyPctPerCount = 0.1;

/// Which channels of a frame hold a value, and kUnreadable.
using Content = std::uint8_t;
inline constexpr Content kLight = 1U << Red | 1U << Infrared;
inline constexpr Content kEcg = 1U << Ecg;
inline constexpr Content kBand = 1U << Force | 1U << Duty;
/// The light is not the patient's doing: the LED current has just changed, the sensor is saturated,
/// or there is no finger.
inline constexpr Content kUnreadable = 0x80;

constexpr bool holds(Content content, std::size_t slot) {
    return (content >> slot & 1U) != 0;
}

/// Writes each channel as its first count and bit-packed differences. One frame at least.
void pack(std::span<const Frame> frames, Content content, Writer& out);
/// Fills all of `frames`, which are one at least. False if the bytes are not exactly that.
bool unpack(Bytes packed, Content content, std::span<Frame> frames);

}  // namespace pulsegate::wire
