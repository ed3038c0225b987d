#pragma once

#include "core/hardware.hpp"
#include "core/ring.hpp"
#include "wire/messages.hpp"

namespace pulsegate::firmware {

/// A circular log of blocks in flash, one to a page, so that a sequence number is an address.
/// It erases only what was committed: when that leaves no room, new blocks go unlogged.
/// Power may fail at any moment, and costs only the blocks that were still waiting to be written.
class Log {
public:
    using Page = std::array<std::uint8_t, Flash::kPageBytes>;

    struct Found {
        enum class Kind : std::uint8_t { Pending, Committed, Missing, TryLater };

        Kind kind = Kind::Missing;
        wire::Block block;
    };

    /// Finds the end of what earlier boots wrote. `flash` may be null.
    explicit Log(Flash* flash);

    /// Returns the block's sequence number, or kUnlogged.
    std::uint32_t append(wire::Block block);
    void commit(wire::Range range);
    /// The block's samples lie in `page`.
    Found load(std::uint32_t sequence, Page& page);
    /// As load(), but gives the block only if it is pending, and reads a few bytes of any other.
    Found find(std::uint32_t sequence, Page& page);
    /// Does a bounded share of the work, and never waits for an erase.
    void service();
    /// The urgent part of service(), which costs nothing unless a block is waiting.
    void writeWaiting();

    wire::Range uncommitted() const { return {tail_, head_ - tail_}; }
    wire::LogState state() const { return state_; }
    /// The last block of the boot before.
    std::optional<std::uint32_t> newestAtStart() const { return newest_at_start_; }

private:
    bool mount();
    /// The number of the block that is stored where `sequence` belongs, or kUnlogged.
    std::optional<std::uint32_t> occupant(std::uint32_t sequence);
    std::uint32_t addressOf(std::uint32_t sequence) const;
    Found read(std::uint32_t sequence, Page& page, bool whole);
    void writeNext();
    void markNext();
    void advanceTail();

    Flash* flash_;
    /// 0 if the flash cannot be used.
    std::uint32_t page_count_ = 0;
    wire::LogState state_ = wire::LogState::Fault;
    std::optional<std::uint32_t> newest_at_start_;

    // tail_ <= written_ <= head_: the oldest block that is needed, and the next to write and to
    // add.
    std::uint32_t tail_ = 0;
    std::uint32_t written_ = 0;
    std::uint32_t head_ = 0;
    bool tail_is_pending_ = false;
    bool sector_erased_ = false;
    std::array<Page, 4> waiting_{};

    Ring<wire::Range, 16> commits_;
    wire::Range marking_;
};

}  // namespace pulsegate::firmware
