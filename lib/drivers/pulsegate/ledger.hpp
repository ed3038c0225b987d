#pragma once

#include "drivers/driver.hpp"
#include "drivers/pulsegate/range_set.hpp"

namespace pulsegate::drivers {

/// Knows which blocks of the wearable's log have come and which are stored, during one of its
/// boots. It asks for the rest, and repeats whatever the next status shows to have been lost.
class Ledger {
public:
    explicit Ledger(std::uint32_t boot_id) : boot_id_(boot_id) {}

    /// The block's frames have been given to the host.
    void live(std::uint32_t sequence, Host& host);
    /// Absent if the block has come before.
    std::optional<Token> logged(std::uint32_t sequence);
    void absent(wire::Range range) { received_.add(range); }
    void status(const wire::Status& status, Host& host);
    void committed(const Token& token, Host& host);
    /// Offers the host a token for the live blocks that have none yet.
    void checkpoint(Host& host);

private:
    void fetch(wire::Range log, Host& host) const;

    std::uint32_t boot_id_;
    RangeSet received_;
    RangeSet committed_;
    wire::Range live_run_;
    int statuses_since_checkpoint_ = 0;
    /// The wearable's oldest uncommitted block, and for how long it has been that.
    std::uint32_t oldest_ = 0;
    int statuses_stuck_ = 0;
    /// Blocks that the host was given a token for and has not committed.
    std::uint32_t awaited_ = 0;
};

}  // namespace pulsegate::drivers
