#pragma once

#include <array>

#include "types/stream.hpp"
#include "wire/samples.hpp"

// How the wearable's frames appear as a stream. The firmware includes this too, so that its own
// monitor is fed exactly as the gateway's is.

namespace pulsegate::drivers {

inline constexpr std::size_t kWearableChannels = 7;
inline constexpr std::size_t kWearableLightChannels = 4;

inline constexpr StreamInfo kWearableStream = [] {
    StreamInfo info{.rate_hz = wire::kRateHz,
                    .reports_spo2 = true,
                    .reports_pulse = true,
                    .reports_like_ours = true};
    info.add({Channel::Red});
    info.add({Channel::Infrared});
    info.add({Channel::RedAmbient});
    info.add({Channel::InfraredAmbient});
    info.add({Channel::Ecg, 0, 0, wire::kEcgMvPerCount});
    info.add({Channel::Force, 0, 0, wire::kForceNPerCount});
    info.add({Channel::Duty, 0, 1000, wire::kDutyPctPerCount});
    return info;
}();

/// The sensors cancel ambient light themselves, so it is 0. For unreadable light it is missing
/// instead: no monitor can then find a beat there, and yet the sensor's counts are kept as they
/// were.
constexpr std::array<std::int32_t, kWearableChannels> wearableCounts(const wire::Frame& frame,
                                                                     wire::Content content) {
    const auto at = [&](wire::Slot slot) {
        return wire::holds(content, slot) ? frame[slot] : kMissingCount;
    };
    const bool readable = (content & (wire::kLight | wire::kUnreadable)) == wire::kLight;
    const std::int32_t ambient = readable ? 0 : kMissingCount;
    return {at(wire::Red), at(wire::Infrared), ambient,       ambient,
            at(wire::Ecg), at(wire::Force),    at(wire::Duty)};
}

}  // namespace pulsegate::drivers
