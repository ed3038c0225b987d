#pragma once

#include <optional>

#include "signal/bounded.hpp"
#include "vitals/found_beat.hpp"

namespace pulsegate::vitals {

/// Makes beats of the intervals that a device timed itself, as a chest strap does. The device's
/// clock gives the intervals, and the stream's clock keeps their sum from drifting away.
class IntervalSource {
public:
    /// Beats lie at most this far ahead of the stream's clock, as a batch of them may.
    static constexpr double kMaxLeadS = 2;

    /// `overdue_s` is the longest wait for a delivery.
    explicit IntervalSource(double overdue_s) : overdue_s_(overdue_s) {}

    /// Absent for an interval that no heart makes, or that does not fit into the time gone by.
    std::optional<FoundBeat> take(float interval_ms, bool follows_last, double now_s);
    /// The next interval does not follow the last.
    void interrupt() { recent_ms_.clear(); }

    bool current(double now_s) const;
    std::optional<float> pulseBpm(double now_s) const;
    /// Beats lie at most this far behind the stream's clock.
    double maxLagS() const;

private:
    double overdue_s_;
    std::optional<double> beat_s_;
    double arrived_s_ = 0;
    /// The unbroken run that ends at the last beat.
    signal::Bounded<float, 8> recent_ms_;
};

}  // namespace pulsegate::vitals
