#pragma once

#include "station/bed.hpp"
#include "station/log_keeper.hpp"

namespace pulsegate::station {

/// Passes to the bed what one of its inputs gives.
struct Bed::Feed final : Device::Owner, Track::Owner, Input {
    Feed(Bed& its_bed, const config::Device& settings)
        : Input(its_bed.context_, settings, *this),
          bed(its_bed),
          log_keeper(its_bed.context_, its_bed.voice_, its_bed.alarms_, device) {}

    ~Feed() override { device.stop(); }
    Feed(const Feed&) = delete;
    Feed& operator=(const Feed&) = delete;

    void delivered(const Block& block, bool has_data, std::optional<Position> start) override {
        bed.delivered(*this, block, has_data, start);
    }
    void measured(const drivers::Measurement& result) override { bed.measured(*this, result); }
    void backlog(const drivers::Backlog& piece) override { log_keeper.add(piece); }
    void checkpoint(const drivers::Token& token) override { log_keeper.checkpoint(token); }
    void driverChanged() override { bed.endTrack(*this); }
    void vitalsChanged(bool new_second) override { bed.vitalsChanged(*this, new_second); }
    void beat(const Beat& beat) override { bed.guide_.beat(*track, beat, false); }
    void ecgBeat(const Beat& beat) override { bed.guide_.beat(*track, beat, true); }
    void found(std::string_view kind, const Json& detail) override {
        bed.found(*this, kind, detail);
    }

    Bed& bed;
    LogKeeper log_keeper;
    double last_data_s = 0;
    /// Since the device was lost, the bed has been told that its cable may be crossed.
    bool crossing_noted = false;
};

}  // namespace pulsegate::station
