#pragma once

#include <optional>
#include <span>

#include "signal/emd.hpp"
#include "types/settings.hpp"
#include "types/vitals.hpp"
#include "vitals/beat_timer.hpp"
#include "vitals/found_beat.hpp"
#include "vitals/impostors.hpp"
#include "vitals/pulse_rate.hpp"
#include "vitals/pulse_watch.hpp"
#include "vitals/sample_guard.hpp"
#include "vitals/slope_trace.hpp"

namespace pulsegate::vitals {

/// What the wave says at one moment.
struct WaveVerdict {
    Signal signal = Signal::Starting;
    Reason reason = Reason::Starting;
    std::optional<float> pulse_bpm;
    std::optional<float> pulseless_s;

    /// True beats are arriving, even if they are too uneven to be counted.
    bool beating() const { return signal == Signal::Good || reason == Reason::IrregularRhythm; }
};

using FoundBeats = signal::Bounded<FoundBeat, 28>;

/// Finds the beats, the pulse and the quality of one pulse wave. It uses no heap.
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
    };

    explicit PulseReader(const Options& options);

    /// Call before the first sample and after a long gap, with the sample that is pushed next.
    void restart(double t_s, float level);
    void push(float level) { trace_.push(guard_(level)); }
    /// Stands in for the lost sample at `t_s`. No interval will span it.
    void hold(double t_s);
    /// The sensor is off, so a pulse must be seen again before it can be lost.
    void forgetPulse() { watch_ = {}; }

    /// Call once a second. Fills `settled` with the beats that more signal will not change.
    WaveVerdict read(double now_s, FoundBeats& settled);
    /// The wave has ended: gives the beats that were waiting for more of it.
    void flush(FoundBeats& settled);

    /// The beats of the trace as the last read() saw them.
    const Upstrokes& beats() const { return beats_; }

private:
    using Scratch = std::array<float, kTraceLength>;

    /// Finds the beats, and returns the upright slope that they were found in.
    std::span<const float> look(Scratch& scratch);
    void learnPolarity();
    bool inverted() const;
    bool pulseShaped() const;
    float presenceNeeded(double now_s) const;
    bool surges(const Upstroke& beat) const;
    /// Whether what repeats at this rate is motion, or something else that is no pulse.
    bool moving(float bpm, double now_s) const;
    bool impostor(float bpm) const;
    Reason whyUnreadable(float strength) const;
    bool clean(std::size_t index) const;
    void settle(std::span<const float> slope, double until_s, FoundBeats& settled);
    double timeOf(float place) const { return trace_.startS() + place / kTraceHz; }

    Options options_;
    SampleGuard guard_;
    SlopeTrace trace_;
    PulseWatch watch_;
    BeatTimer timer_;
    Upstrokes beats_;
    RawSecond raw_;
    Texture texture_;
    float clipped_share_ = 0;
    float usual_skewness_ = 0;
    /// When the beats last stood out from noise, and whether that still holds.
    std::optional<double> present_s_;
    bool readable_ = false;
    /// What repeats in the trace is something other than a pulse.
    bool impostor_ = false;
    bool moving_ = false;

    struct Settled {
        double t_s;
        double foot_s;
    };
    std::optional<Settled> last_;
    double origin_s_ = 0;
    /// The stretches that hold() filled.
    struct Hole {
        double from_s;
        double to_s;
    };
    signal::Bounded<Hole, 8> holes_;
};

}  // namespace pulsegate::vitals
