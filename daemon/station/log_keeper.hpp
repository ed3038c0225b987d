#pragma once

#include <vector>

#include "backfill/filing.hpp"
#include "station/bed_alarms.hpp"
#include "station/device.hpp"
#include "station/track.hpp"

namespace pulsegate::station {

/// Our side of a device's own log: files what comes late, has it reanalysed, and tells the device
/// what it may erase, only ever after the commit that holds it. What is dropped here was not
/// acknowledged, so the device offers it again on its next link.
class LogKeeper {
public:
    LogKeeper(Context& context, const BedVoice& voice, const BedAlarms& alarms, Device& device)
        : context_(context), voice_(voice), alarms_(alarms), device_(device) {}

    void add(const drivers::Backlog& piece);
    void checkpoint(const drivers::Token& token);

    /// Call each second, after the track, if there is one, has stored its wave.
    void work(Track* track);

private:
    struct Round;

    void finished(Round& round);
    void undone(Round& round);
    void analyseAgain();

    Context& context_;
    const BedVoice& voice_;
    const BedAlarms& alarms_;
    Device& device_;
    std::vector<drivers::Backlog> pieces_;
    std::vector<drivers::Token> checkpoints_;
    /// Pieces filed since the last reanalysis; absent until we have looked for an earlier run's.
    std::optional<std::size_t> unanalysed_;
    double filed_s_ = 0;
    bool asking_ = false;
    std::uint64_t dropped_records_ = 0;
    Lifetime lifetime_;
};

}  // namespace pulsegate::station
