#pragma once

#include <optional>
#include <span>

#include "vitals/beat_timer.hpp"
#include "vitals/found_beat.hpp"

namespace pulsegate::vitals {

using FoundBeats = signal::Bounded<FoundBeat, 28>;

/// One look at the trace.
struct TraceView {
    /// Upright and cleaned.
    std::span<const float> slope;
    const Upstrokes& beats;
    double start_s;
    /// The trace holds a pulse, so beats of the usual shape are clean.
    bool readable;
    /// Upstrokes from this strength on are taken for something other than beats.
    float false_from_strength;

    double timeOf(float place) const { return start_s + place / kTraceHz; }
};

/// Each look at the trace finds its beats again. This gives each of them out once, measured.
class BeatSettler {
public:
    /// The wave starts at `t_s`, and no interval reaches back before it.
    void restart(double t_s);
    /// The sample at `t_s` was lost, and no interval may span it.
    void markHole(double t_s);
    /// Adds the beats up to `until_s` that were not given out before.
    void settle(const TraceView& view, double until_s, FoundBeats& settled);

private:
    struct Settled {
        double t_s;
        double foot_s;
    };
    struct Hole {
        double from_s;
        double to_s;
    };

    bool broken(double from_s, double to_s) const;
    FoundBeat measure(const TraceView& view, std::size_t index);

    BeatTimer timer_;
    double origin_s_ = 0;
    std::optional<Settled> last_;
    signal::Bounded<Hole, 12> holes_;
};

}  // namespace pulsegate::vitals
