#pragma once

#include "station/device.hpp"
#include "station/track.hpp"

namespace pulsegate::station {

/// A device, and its track in the bed's session.
struct Input {
    Input(Context& context, const config::Device& settings, Device::Owner& owner)
        : device(context, settings, owner) {}

    bool online() const { return device.offline() == false; }

    Device device;
    std::optional<Track> track;
};

}  // namespace pulsegate::station
