#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "types/block.hpp"

namespace pulsegate::station {

/// Keeps a stream's clock in step with real time. Most devices number nothing, so frames that are
/// late must be told from frames that are lost: late ones pass untouched, however bursty, and lost
/// ones become a gap. While a device is silent the gap grows, so its old values run out.
class Pacer final : public StreamSink {
public:
    /// `has_data` is false for a block that only moves the clock.
    using Deliver =
        std::function<void(const Block& block, bool has_data, std::optional<Position> start)>;

    Pacer(const StreamInfo& info, Deliver deliver);

    // What the driver says. It is collected until arrived().
    void frame(std::span<const std::int32_t> counts) override;
    void gap(std::uint64_t frames) override;
    void reading(const Reading& values) override;
    void interval(float interval_ms, bool follows_last) override;
    void position(const Position& next);

    /// True if the device has given a sign of life since the last arrived().
    bool hasNews() const { return heard_; }
    /// Ends one call to the driver.
    void arrived(double now_s);
    /// Call several times a second.
    void tick(double now_s);
    /// Whatever comes next does not follow on from what came last.
    void linkLost();

    std::uint64_t lostFrames() const { return lost_frames_; }
    /// Frames a second by our clock, once half a minute has come unbroken.
    std::optional<double> measuredRateHz() const { return measured_rate_hz_; }

private:
    void account(double now_s);
    void measureRate(double now_s, std::uint64_t new_frames);
    void coast(double now_s);
    void release(double missing_s);
    void deliverGap(std::uint64_t frames);
    void deliver(const Block& block, bool has_data);
    double lossS() const;

    StreamInfo info_;
    Deliver deliver_;
    Block pending_;
    bool pending_has_data_ = false;
    bool heard_ = false;
    std::uint64_t accounted_frames_ = 0;
    /// For a counting device: where the next delivery begins, and the next frame by its own count.
    /// They part when we have taken a delay for a loss.
    std::optional<Position> next_position_;
    std::uint64_t counted_index_ = 0;

    std::optional<double> last_heard_s_;
    /// How far the stream's clock was behind ours at `last_heard_s_`.
    double behind_s_ = 0;
    std::optional<double> holding_since_s_;
    bool coasting_ = false;
    std::uint64_t coasted_frames_ = 0;
    std::uint64_t lost_frames_ = 0;

    double run_began_s_ = 0;
    std::optional<std::uint64_t> run_frames_;
    std::optional<double> measured_rate_hz_;
};

}  // namespace pulsegate::station
