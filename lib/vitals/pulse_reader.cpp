#include "vitals/pulse_reader.hpp"

#include <algorithm>
#include <cmath>

#include "signal/statistics.hpp"
#include "vitals/outline.hpp"

namespace pulsegate::vitals {

PulseReader::PulseReader(double rate_hz, Polarity polarity)
    : trace_(rate_hz), polarity_(polarity) {}

void PulseReader::markGap(double from_s, double to_s) {
    if (!settled_s_ || gap_to_s_ < *settled_s_) {
        gap_from_s_ = from_s;
    }
    gap_to_s_ = to_s;
}

void PulseReader::restart(double t_s) {
    trace_.restart(t_s);
    settled_s_.reset();
    known_strength_ = 0;
}

void PulseReader::look() {
    const auto slope = trace_.slope();
    const float spread = signal::standardDeviation(slope);
    if (polarity_ == Polarity::Auto && spread > 0) {
        const float centre = signal::mean(slope);
        float cubes = 0;
        for (const float value : slope) {
            const float z = (value - centre) / spread;
            cubes += z * z * z;
        }
        skew_ +=
            0.05F * (std::clamp(cubes / static_cast<float>(slope.size()), -1.0F, 1.0F) - skew_);
    }
    const float sign = polarity_ == Polarity::Inverted || skew_ < 0 ? -1 : 1;
    std::ranges::transform(slope, upright_.begin(), [=](float value) { return sign * value; });
    findBeats(std::span(upright_).first(slope.size()), beats_);
}

void PulseReader::settle(double until_s, FoundBeats& settled) {
    settled.clear();
    for (std::size_t i = 0; i < beats_.size(); ++i) {
        const double t_s = trace_.startS() + beats_[i].at / kTraceHz;
        if (t_s > until_s || t_s < settled_s_.value_or(-0.2) + 0.2 ||
            (!beats_[i].clean && beats_[i].strength < 0.2F * known_strength_)) {
            continue;
        }
        FoundBeat beat{.t_s = t_s, .clean = beats_[i].clean};
        if (settled_s_ && (gap_to_s_ < *settled_s_ || gap_from_s_ > t_s)) {
            beat.interval_ms = static_cast<float>(1000 * (t_s - *settled_s_));
        }
        if (i + 1 < beats_.size()) {
            beat.outline = measureOutline(upright_, beats_[i], beats_[i + 1]);
        }
        settled.push(beat);
        settled_s_ = t_s;
    }
}

void PulseReader::flush(FoundBeats& settled) {
    look();
    settle(trace_.startS() + kTraceLength / kTraceHz, settled);
}

WaveVerdict PulseReader::read(double now_s, FoundBeats& settled) {
    trace_.tidy();
    look();
    settle(now_s - 3, settled);
    const auto end = static_cast<float>(trace_.slope().size());
    if (end < 4 * kTraceHz) {
        return {};
    }
    signal::Bounded<float, 48> strengths;
    float total = 0;
    for (std::size_t i = 1; i < beats_.size(); ++i) {
        if (beats_[i].at > end - 8 * kTraceHz && beats_[i].clean && beats_[i - 1].clean) {
            total += (beats_[i].at - beats_[i - 1].at) / kTraceHz;
            strengths.push(beats_[i].strength);
        }
        if (beats_[i].strength > 0.2F * known_strength_) {
            last_beat_s_ = trace_.startS() + beats_[i].at / kTraceHz;
        }
    }
    const auto quiet_s = static_cast<float>(now_s - last_beat_s_);
    const float pulse_bpm = 60 * static_cast<float>(strengths.size()) / total;
    if (total > 0.7F * std::min(8.0F, end / kTraceHz) && pulse_bpm < 1.05F * kMaxPulseBpm) {
        known_strength_ = signal::median(strengths);
        return {Signal::Good, Reason::None, pulse_bpm, 0.0F};
    }
    if (quiet_s > 3) {
        return {Signal::NoPulse, Reason::Flat, std::nullopt,
                known_strength_ > 0 ? std::optional(quiet_s) : std::nullopt};
    }
    return {Signal::Poor, Reason::Noise};
}

}  // namespace pulsegate::vitals
