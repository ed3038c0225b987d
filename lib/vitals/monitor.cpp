#include "vitals/monitor.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "vitals/oximeter.hpp"
#include "vitals/pulse_reader.hpp"
#include "vitals/rhythm.hpp"
#include "vitals/windows.hpp"

namespace pulsegate::vitals {
namespace {

int find(const StreamInfo& stream, Channel kind) {
    const auto channels = stream.channels();
    const auto found = std::ranges::find(channels, kind, &ChannelInfo::kind);
    return found == channels.end() ? -1 : static_cast<int>(found - channels.begin());
}

}  // namespace

struct Monitor::State {
    State(const StreamInfo& info, const MonitorSettings& chosen, Listener& to)
        : stream(info),
          settings(chosen),
          listener(to),
          pleth(find(info, Channel::Pleth)),
          red(find(info, Channel::Red)),
          infrared(find(info, Channel::Infrared)),
          red_ambient(find(info, Channel::RedAmbient)),
          infrared_ambient(find(info, Channel::InfraredAmbient)),
          reader(info.rate_hz, pleth >= 0 ? chosen.polarity : Polarity::Inverted),
          oximeter(info.rate_hz, chosen.spo2_curve),
          windows(chosen.window_s, chosen.window_step_s, hasWave() || info.reports_intervals) {}

    bool hasWave() const { return pleth >= 0 || infrared >= 0; }
    double nowS() const { return static_cast<double>(frames) / stream.rate_hz; }

    void frame(std::span<const float> values) {
        const auto at = [&](int index) { return index < 0 ? 0 : values[index]; };
        const float red_light = at(red) - at(red_ambient);
        const float infrared_light = at(infrared) - at(infrared_ambient);
        const float wave = pleth >= 0 ? at(pleth) : infrared_light;
        if (!std::isfinite(wave)) {
            gap(1);
            return;
        }
        if (!running) {
            reader.restart(nowS());
            oximeter.restart(nowS());
            last = wave;
            running = true;
        }
        missing = 0;
        reader.push(wave - last);
        last = wave;
        if (infrared >= 0) {
            oximeter.push(red_light, infrared_light);
        }
        advance(1);
    }

    void gap(std::uint64_t count) {
        missing += count;
        if (running && static_cast<double>(missing) > 0.25 * stream.rate_hz) {
            stop();
        }
        for (; running && count > 0; --count) {
            reader.markGap(nowS(), nowS());
            reader.push(0);
            if (infrared >= 0) {
                oximeter.push(0, 0);
            }
            advance(1);
        }
        advance(count);
    }

    void stop() {
        FoundBeats found;
        reader.flush(found);
        report(found);
        running = false;
    }

    void report(std::span<const FoundBeat> found) {
        for (const FoundBeat& one : found) {
            const JudgedBeat judged = rhythm.judge(one);
            windows.add(judged, rhythm.irregular());
            listener.onBeat(judged.beat);
        }
    }

    void advance(std::uint64_t count) {
        frames += count;
        while (static_cast<double>(frames) >= static_cast<double>(own.t_s + 1) * stream.rate_hz) {
            second();
        }
    }

    void second() {
        own = {.t_s = own.t_s + 1};
        const auto now_s = static_cast<double>(own.t_s);
        if (running && hasWave()) {
            FoundBeats found;
            const WaveVerdict verdict = reader.read(now_s, found);
            report(found);
            own.signal = verdict.signal;
            own.reason = verdict.reason;
            own.waveform_pulse_bpm = verdict.pulse_bpm;
            own.pulseless_s = verdict.pulseless_s;
            own.irregular = rhythm.irregular();
            if (infrared >= 0 && verdict.signal == Signal::Good) {
                const Oximetry oximetry = oximeter.read(reader.beats());
                own.spo2_pct = oximetry.spo2_pct;
                own.perfusion_pct = oximetry.perfusion_pct;
            }
        } else {
            own.signal = Signal::NoData;
            own.reason = Reason::Gap;
        }
        show(now_s);
        listener.onSecond(shown);
        while (windows.nextEndS() + 3 <= now_s) {
            listener.onWindow(windows.next());
        }
    }

    void show(double now_s) {
        const bool fresh = reading_s && now_s - *reading_s <= stream.overdueAfterS();
        const Reading device = fresh ? reading : Reading{};
        shown = own;
        shown.battery_pct = device.battery_pct;
        shown.battery_low = device.battery_low;
        if (device.sensor >= Sensor::NoFinger) {
            shown = {.t_s = own.t_s, .signal = Signal::NoFinger, .reason = Reason::NoFinger};
            return;
        }
        if (!hasWave() && fresh) {
            shown.signal = Signal::Good;
            shown.reason = Reason::None;
        }
        shown.pulse_bpm = stream.reports_pulse ? device.pulse_bpm : own.waveform_pulse_bpm;
        if (shown.pulse_bpm) {
            shown.pulse_source = stream.reports_pulse ? Source::Device : Source::Waveform;
        }
        shown.spo2_pct = stream.reports_spo2 ? device.spo2_pct : own.spo2_pct;
        if (shown.spo2_pct) {
            shown.spo2_source = stream.reports_spo2 ? Source::Device : Source::Waveform;
            shown.spo2_calibrated = stream.reports_spo2 || settings.spo2_curve.calibrated;
        }
        if (device.perfusion_pct) {
            shown.perfusion_pct = device.perfusion_pct;
        }
    }

    StreamInfo stream;
    MonitorSettings settings;
    Listener& listener;
    int pleth;
    int red;
    int infrared;
    int red_ambient;
    int infrared_ambient;
    PulseReader reader;
    Oximeter oximeter;
    Rhythm rhythm;
    Windows windows;
    std::uint64_t frames = 0;
    std::uint64_t missing = 0;
    bool running = false;
    float last = 0;
    Reading reading;
    std::optional<double> reading_s;
    double last_interval_s = 0;
    Vitals own;
    Vitals shown;
};

Monitor::Monitor(const StreamInfo& stream, const MonitorSettings& settings, Listener& listener)
    : state_(std::make_unique<State>(stream, settings, listener)) {}

Monitor::~Monitor() = default;

void Monitor::frame(std::span<const std::int32_t> counts) {
    std::array<float, kMaxChannels> values{};
    std::ranges::transform(counts, values.begin(), [](std::int32_t count) {
        return count == kMissingCount ? std::numeric_limits<float>::quiet_NaN()
                                      : static_cast<float>(count);
    });
    state_->frame(values);
}

void Monitor::frame(std::span<const double> values) {
    std::array<float, kMaxChannels> narrow{};
    std::ranges::transform(values, narrow.begin(), [](double v) { return static_cast<float>(v); });
    state_->frame(narrow);
}

void Monitor::gap(std::uint64_t frames) {
    state_->gap(frames);
}

void Monitor::reading(const Reading& values) {
    state_->reading = values;
    state_->reading_s = state_->nowS();
    state_->show(state_->nowS());
}

void Monitor::interval(float interval_ms, bool follows_last) {
    if (!state_->hasWave()) {
        state_->last_interval_s = follows_last ? state_->last_interval_s + interval_ms / 1000
                                               : std::max(state_->nowS(), state_->last_interval_s);
        const FoundBeat beat{state_->last_interval_s,
                             follows_last ? std::optional(interval_ms) : std::nullopt, true};
        state_->report({&beat, 1});
    }
}

void Monitor::cue(const Cue& /*told*/) {}

void Monitor::finish() {
    if (state_->running) {
        state_->stop();
    }
    while (state_->windows.nextEndS() <= state_->nowS()) {
        state_->listener.onWindow(state_->windows.next());
    }
}

const Vitals& Monitor::current() const {
    return state_->shown;
}

std::optional<RestBaseline> Monitor::rest() const {
    return std::nullopt;
}

}  // namespace pulsegate::vitals
