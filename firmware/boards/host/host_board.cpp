#include "boards/host/host_board.hpp"

namespace pulsegate::firmware {
namespace {

/// What a sender's own buffer would hold.
constexpr std::size_t kMaxArrivingBytes = 4096;

Hardware withLink(Hardware parts, Link& link) {
    parts.bluetooth = &link;
    return parts;
}

}  // namespace

HostBoard::HostBoard(const Hardware& parts, const Settings& settings)
    : wearable_(withLink(parts, link_), settings) {}

void HostBoard::receive(Bytes bytes) {
    const Bytes fitting = bytes.first(std::min(bytes.size(), kMaxArrivingBytes - arriving_.size()));
    arriving_.insert(arriving_.end(), fitting.begin(), fitting.end());
}

std::vector<std::uint8_t> HostBoard::runUntil(std::uint64_t uptime_ms) {
    std::vector<std::uint8_t> sent;
    while (uptime_ms_ < uptime_ms) {
        ++uptime_ms_;
        wearable_.tick();
        wearable_.poll();
        if (!pace_.tick()) {
            continue;
        }
        if (const auto byte = link_.outgoing.pop()) {
            sent.push_back(*byte);
        }
        if (!arriving_.empty()) {
            link_.incoming.push(arriving_.front());
            arriving_.pop_front();
        }
    }
    return sent;
}

}  // namespace pulsegate::firmware
