#pragma once

#include <deque>
#include <vector>

#include "core/queued_link.hpp"
#include "core/wearable.hpp"

namespace pulsegate::firmware {

/// The firmware in an ordinary process, with time passed in and a 9600-baud Bluetooth link.
class HostBoard {
public:
    /// The parts must outlive it.
    HostBoard(const Hardware& parts, const Settings& settings);

    void receive(Bytes bytes);
    /// Runs up to this time since boot, and returns what was sent meanwhile.
    std::vector<std::uint8_t> runUntil(std::uint64_t uptime_ms);
    std::uint64_t uptimeMs() const { return uptime_ms_; }

private:
    QueuedLink link_;
    BaudPace pace_;
    std::deque<std::uint8_t> arriving_;
    Wearable wearable_;
    std::uint64_t uptime_ms_ = 0;
};

}  // namespace pulsegate::firmware
