#pragma once

#include <optional>
#include <span>

#include "signal/emd.hpp"
#include "types/settings.hpp"
#include "types/vitals.hpp"
#include "vitals/beat_settler.hpp"
#include "vitals/impostors.hpp"
#include "vitals/presence.hpp"
#include "vitals/pulse_rate.hpp"
#include "vitals/pulse_watch.hpp"
#include "vitals/sample_guard.hpp"
#include "vitals/slope_trace.hpp"
#include "vitals/tremor_watch.hpp"
#include "vitals/wave_verdict.hpp"

namespace pulsegate::vitals {

/// Finds the beats, the pulse and the quality of one pulse wave. It uses no heap, and about 16 KB
/// of stack in read().
class PulseReader {
public:
    /// A beat is given out once it is this old.
    static constexpr int kSettleS = 3;

    struct Options {
        double rate_hz = 0;
        Polarity polarity = Polarity::Auto;
        /// The number of levels that the source can express, or 0 where it is not known.
        float modulus = 0;
        /// If given, it cleans the wave. It must hold kTraceLength samples and outlive the reader.
        signal::ModeSieve* sieve = nullptr;
        /// The device shows a pulse of its own, for which the end of a loss would vouch.
        bool under_numbers = false;
    };

    explicit PulseReader(const Options& options);

    /// Call before the first sample and after a long gap, with the sample that is pushed next.
    void restart(double t_s, float level);
    void push(float level) { trace_.push(guard_(level)); }
    /// Stands in for the lost sample at `t_s`. No interval will span it.
    void hold(double t_s);
    /// The sensor is off, so a pulse must be seen again before it can be lost.
    void forgetPulse() {
        watch_ = {};
        tremor_ = {};
    }

    /// Call once a second. Fills `settled` with the beats that more signal will not change.
    WaveVerdict read(double now_s, FoundBeats& settled);
    /// The wave has ended: gives the beats that were waiting for more of it.
    void flush(FoundBeats& settled);

    /// The beats of the trace as the last read() saw them.
    const Upstrokes& beats() const { return beats_; }
    bool inverted() const;
    /// The trace, before it is turned over.
    std::span<const float> slope() const { return trace_.slope(); }

private:
    using Scratch = std::array<float, kTraceLength>;

    using Lately = TremorWatch::Cycles;

    Lately latelyOf(std::span<const float> slope) const;
    /// Finds the beats, and returns the upright slope that they were found in.
    std::span<const float> look(Scratch& scratch);
    void learnPolarity();

    /// Whether what repeats at this rate is motion, or something else that is no pulse.
    bool moving(float bpm, double now_s) const;
    bool impostor(float bpm) const;
    /// Whether a weak wave without the known pulse's skew has taken its place, at another rate.
    bool supplanted(const Lately& lately) const;
    Reason whyUnreadable(float strength) const;
    TraceView viewOf(std::span<const float> slope) const;
    double timeOf(float place) const { return trace_.startS() + place / kTraceHz; }

    Options options_;
    SampleGuard guard_;
    SlopeTrace trace_;
    PulseWatch watch_;
    TremorWatch tremor_;
    PresenceGate gate_;
    BeatSettler settler_;
    Upstrokes beats_;
    RawSecond raw_;
    Texture texture_;
    float clipped_share_ = 0;
    float usual_skewness_ = 0;
    /// As in TraceView, from the last read().
    bool readable_ = false;
    float false_from_strength_ = 0;
};

}  // namespace pulsegate::vitals
