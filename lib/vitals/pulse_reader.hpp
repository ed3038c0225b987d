#pragma once

#include <optional>
#include <span>

#include "types/settings.hpp"
#include "types/vitals.hpp"
#include "vitals/found_beat.hpp"
#include "vitals/slope_trace.hpp"
#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

/// What the wave says at one moment.
struct WaveVerdict {
    Signal signal = Signal::Starting;
    Reason reason = Reason::Starting;
    std::optional<float> pulse_bpm;
    std::optional<float> pulseless_s;
};

using FoundBeats = signal::Bounded<FoundBeat, 24>;

/// Finds the beats, the pulse and the quality of one pulse wave.
class PulseReader {
public:
    PulseReader(double rate_hz, Polarity polarity);

    void push(float change) { trace_.push(change); }
    /// No interval will span this stretch.
    void markGap(double from_s, double to_s);
    void restart(double t_s);
    /// Call once a second. Fills `settled` with the beats that more signal will not change.
    WaveVerdict read(double now_s, FoundBeats& settled);
    /// The wave has ended: gives the beats that were waiting for more of it.
    void flush(FoundBeats& settled);

    /// The beats of the trace as the last read() saw them.
    const Upstrokes& beats() const { return beats_; }

private:
    void look();
    void settle(double until_s, FoundBeats& settled);

    SlopeTrace trace_;
    Polarity polarity_;
    float skew_ = 0;
    std::array<float, kTraceLength> upright_{};
    Upstrokes beats_;
    std::optional<double> settled_s_;
    double gap_from_s_ = -1;
    double gap_to_s_ = -1;
    float known_strength_ = 0;
    double last_beat_s_ = 0;
};

}  // namespace pulsegate::vitals
