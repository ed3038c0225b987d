#pragma once

#include "station/bed.hpp"

namespace pulsegate::station {

/// A device, and its track in the bed's session.
struct Bed::Feed final : Device::Owner, Track::Owner {
    Feed(Bed& its_bed, const config::Device& settings)
        : bed(its_bed), device(its_bed.context_, settings, *this) {}

    void delivered(const Block& block, bool has_data, std::optional<Position> start) override {
        bed.delivered(*this, block, has_data, start);
    }
    void vitalsChanged(bool new_second) override { bed.vitalsChanged(*this, new_second); }

    bool online() const { return device.offline() == false; }

    Bed& bed;
    Device device;
    std::optional<Track> track;
    double last_data_s = 0;
};

}  // namespace pulsegate::station
