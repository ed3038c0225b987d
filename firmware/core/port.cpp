#include "core/port.hpp"

#include <algorithm>

namespace pulsegate::firmware {
namespace {

/// Live data never waits behind more than this and one logged block.
constexpr std::size_t kIdleBelowBytes = 16;
constexpr std::uint32_t kMaxAbsentPerCall = 32;

}  // namespace

void Port::sendStatus(wire::Status status) {
    status.fetching = nextWanted() != nullptr;
    status.command_id = command_id_;
    status.refusal = refusal_;
    send(status);
}

std::optional<wire::Packet> Port::receive() {
    while (const auto byte = link_ != nullptr ? link_->read() : std::nullopt) {
        if (const auto packet = deframer_.push(*byte); packet && enabled_) {
            return packet;
        }
    }
    return std::nullopt;
}

void Port::answer(const wire::Command& command, wire::Refusal refusal) {
    command_id_ = command.id;
    refusal_ = refusal;
}

wire::Range* Port::nextWanted() {
    auto* const range = std::ranges::find_if(wanted_.ranges, &wire::Range::count);
    return range == wanted_.ranges.end() ? nullptr : range;
}

void Port::sendBacklog(Log& log, std::span<const BootTime> known) {
    wire::Range* const range = nextWanted();
    if (range == nullptr || link_->queuedBytes() >= kIdleBelowBytes) {
        return;
    }
    using Kind = Log::Found::Kind;
    Log::Page page;
    Log::Found found;
    wire::Absent absent{{range->first, 0}};
    while (range->count > 0 && absent.count < kMaxAbsentPerCall && found.kind != Kind::Pending) {
        found = log.find(range->first, page);
        if (found.kind == Kind::TryLater) {
            break;
        }
        absent.count += found.kind == Kind::Pending ? 0 : 1;
        *range = {range->first + 1, range->count - 1};
    }
    if (absent.count > 0) {
        send(absent);
    }
    if (found.kind == Kind::Pending) {
        for (const BootTime& boot : known) {
            if (found.block.boot_utc_ms == 0 && found.block.boot_id == boot.boot_id) {
                found.block.boot_utc_ms = boot.utc_ms;
            }
        }
        send(wire::Logged{found.block});
    }
}

}  // namespace pulsegate::firmware
