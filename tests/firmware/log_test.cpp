#include "core/log.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "boards/host/memory_flash.hpp"

namespace pulsegate::firmware {
namespace {

using Kind = Log::Found::Kind;

/// Loses power in the middle of a chosen write or erase, which then changes only some of its bits.
class FailingFlash final : public MemoryFlash {
public:
    FailingFlash() : MemoryFlash(3 * kSectorBytes) {}

    bool ready() override { return !dead() && !busy; }
    bool read(std::uint32_t address, std::span<std::uint8_t> into) override {
        EXPECT_FALSE(busy);
        return !dead() && !bus_error && MemoryFlash::read(address, into);
    }
    bool program(std::uint32_t address, Bytes bytes) override {
        return address == bad_page || change([&] { MemoryFlash::program(address, bytes); });
    }
    bool beginErase(std::uint32_t address) override {
        return change([&] { MemoryFlash::beginErase(address); });
    }
    bool dead() const { return changes_left == 0; }

    int changes_left = -1;
    /// Of the bits that the last change should have flipped.
    double torn_share = 0.5;
    bool busy = false;
    bool bus_error = false;
    std::optional<std::uint32_t> bad_page;

private:
    bool change(const auto& apply) {
        EXPECT_FALSE(busy);
        if (dead() || bus_error) {
            return false;
        }
        const auto before = cells;
        apply();
        if (--changes_left != 0) {
            return true;
        }
        std::bernoulli_distribution undone(1 - torn_share);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            for (unsigned bit = 1; bit < 256 && cells[i] != before[i]; bit <<= 1U) {
                cells[i] ^=
                    static_cast<std::uint8_t>(undone(random_) ? (cells[i] ^ before[i]) & bit : 0);
            }
        }
        return false;
    }

    std::mt19937 random_{1};
};

void settle(Log& log) {
    for (int i = 0; i < 30; ++i) {
        log.service();
    }
}

/// The block is known by its first frame.
std::uint32_t add(Log& log, std::uint64_t first_frame) {
    const std::vector<std::uint8_t> packed(100, static_cast<std::uint8_t>(first_frame));
    const std::uint32_t sequence =
        log.append({.first_frame = first_frame, .frame_count = 1, .packed = packed});
    settle(log);
    return sequence;
}

using Blocks = std::map<std::uint32_t, std::uint64_t>;

Blocks pendingIn(Log& log) {
    Blocks blocks;
    Log::Page page;
    for (auto sequence = log.uncommitted().first; sequence < log.uncommitted().end(); ++sequence) {
        if (const auto found = log.find(sequence, page); found.kind == Kind::Pending) {
            blocks[sequence] = found.block.first_frame;
        }
    }
    return blocks;
}

/// Goes round the log more than once. Returns the blocks that were written and not committed.
Blocks workUntilPowerFails(FailingFlash& flash, Blocks& all) {
    Blocks owed;
    Log log(&flash);
    for (std::uint64_t n = 0; n < 80 && !flash.dead(); ++n) {
        const std::uint32_t sequence = add(log, n);
        all[sequence] = n;
        if (!flash.dead()) {
            owed[sequence] = n;
        }
        if (owed.size() > 20) {
            log.commit({owed.begin()->first, 1});
            owed.erase(owed.begin());
            settle(log);
        }
    }
    return owed;
}

TEST(Log, SurvivesAPowerCutInEveryWriteAndErase) {
    for (const double torn_share : {0.002, 0.5, 0.998}) {
        for (int changes = 1; changes < 145; ++changes) {
            SCOPED_TRACE(changes);
            FailingFlash flash;
            flash.changes_left = changes;
            flash.torn_share = torn_share;
            Blocks all;
            const Blocks owed = workUntilPowerFails(flash, all);
            ASSERT_TRUE(flash.dead());

            flash.changes_left = -1;
            Log log(&flash);
            settle(log);
            const Blocks found = pendingIn(log);
            ASSERT_TRUE(std::ranges::includes(found, owed));
            ASSERT_TRUE(std::ranges::includes(all, found));

            log.commit(log.uncommitted());
            settle(log);
            settle(log);
            const std::uint32_t next = add(log, 999);
            ASSERT_EQ(pendingIn(log), (Blocks{{next, 999}}));
        }
    }
}

TEST(Log, WhenFullItErasesNothingEvenAfterARestart) {
    FailingFlash flash;
    std::optional<Log> log(&flash);
    for (int n = 0; n < 48; ++n) {
        ASSERT_NE(add(*log, n), wire::kUnlogged);
    }
    log.emplace(&flash);
    // All but the very first.
    log->commit({log->uncommitted().first + 1, 20});
    settle(*log);
    EXPECT_EQ(add(*log, 48), wire::kUnlogged);
    EXPECT_EQ(log->state(), wire::LogState::Full);
    EXPECT_EQ(pendingIn(*log).size(), 28);

    log->commit({log->uncommitted().first, 1});
    settle(*log);
    EXPECT_NE(add(*log, 49), wire::kUnlogged);
    EXPECT_EQ(log->state(), wire::LogState::Ok);
}

TEST(Log, ACommitOfWhatIsGoneOrYetToComeMarksNothing) {
    FailingFlash flash;
    Log log(&flash);
    for (int n = 0; n < 60; ++n) {
        log.commit({add(log, n), 1});
    }
    const std::uint32_t sequence = add(log, 60);
    log.commit({sequence - 48, 1});
    log.commit({sequence + 1, 100});
    EXPECT_EQ(add(log, 61), sequence + 1);
    EXPECT_EQ(pendingIn(log).size(), 2);
}

TEST(Log, BlocksWaitOutAnEraseOrABusError) {
    for (const auto trouble : {&FailingFlash::busy, &FailingFlash::bus_error}) {
        FailingFlash flash;
        Log log(&flash);
        add(log, 0);
        flash.*trouble = true;
        for (int n = 1; n <= 4; ++n) {
            EXPECT_NE(add(log, n), wire::kUnlogged);
        }
        EXPECT_EQ(add(log, 5), wire::kUnlogged);
        EXPECT_EQ(log.state(), wire::LogState::Fault);
        flash.*trouble = false;
        settle(log);
        EXPECT_EQ(pendingIn(log).size(), 5);
    }
}

TEST(Log, ABadPageCostsOneBlockEvenAtTheStartOfASector) {
    FailingFlash flash;
    flash.bad_page = 2 * Flash::kSectorBytes;
    std::optional<Log> log(&flash);
    for (int n = 0; n < 20; ++n) {
        add(*log, n);
        EXPECT_EQ(log->state(), n == 16 ? wire::LogState::Fault : wire::LogState::Ok);
    }
    log.emplace(&flash);
    add(*log, 20);
    EXPECT_EQ(pendingIn(*log).size(), 20);
}

TEST(Log, AFlashThatCannotBeReadAtTheStartIsLeftAlone) {
    FailingFlash flash;
    flash.bus_error = true;
    Log log(&flash);
    flash.bus_error = false;
    EXPECT_EQ(add(log, 0), wire::kUnlogged);
    EXPECT_EQ(log.state(), wire::LogState::Fault);
}

}  // namespace
}  // namespace pulsegate::firmware
