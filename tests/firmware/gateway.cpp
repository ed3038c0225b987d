#include "gateway.hpp"

#include <algorithm>
#include <utility>

#include "drivers/pulsegate/layout.hpp"
#include "vitals/monitor.hpp"

namespace pulsegate::firmware::test {

using drivers::kWearableChannels;

void Gateway::reconnect() {
    tokens.clear();
    driver = drivers::findDriver("pulsegate")->create({});
    driver->start(now_s, *this);
}

void Gateway::receive(Bytes bytes, double at_s) {
    now_s = at_s;
    driver->receive(drivers::kStream, bytes, now_s, *this);
    if (const auto due_s = driver->wakeAtS(); due_s && *due_s <= now_s) {
        driver->wake(now_s, *this);
    }
    if (commits) {
        for (const drivers::Token& token : std::exchange(tokens, {})) {
            driver->committed(token, *this);
        }
    }
}

std::optional<std::string> Gateway::command(std::string_view verb, std::string_view argument) {
    return driver->command(verb, argument, *this);
}

testing::AssertionResult Gateway::holds(std::uint32_t boot, std::span<const Light> light) {
    const Waveform& stored = boots[boot];
    for (std::size_t i = 0; i < light.size(); ++i) {
        const auto found = stored.find(i);
        if (found == stored.end()) {
            return testing::AssertionFailure() << "frame " << i << " is missing";
        }
        if (Light{found->second[0], found->second[1]} != light[i]) {
            return testing::AssertionFailure() << "frame " << i << " differs";
        }
    }
    return testing::AssertionSuccess();
}

void Gateway::store(std::uint32_t boot, std::uint64_t index, std::span<const std::int32_t> counts) {
    const Counts frame(counts.begin(), counts.end());
    EXPECT_EQ(boots[boot].emplace(index, frame).first->second, frame) << "a repeat that differs";
}

void Gateway::frame(std::span<const std::int32_t> counts) {
    store(boot_id, next_frame++, counts);
    ++live_frames;
}

void Gateway::send(drivers::Endpoint /*endpoint*/, Bytes bytes) {
    outbox.insert(outbox.end(), bytes.begin(), bytes.end());
}

void Gateway::identity(std::string_view key, std::string_view value) {
    facts[std::string(key)] = value;
}

void Gateway::position(std::uint32_t boot, std::uint64_t frame_index) {
    EXPECT_TRUE(boot != boot_id || frame_index >= next_frame) << "the position went back";
    boot_id = boot;
    next_frame = frame_index;
}

void Gateway::backlog(const drivers::Backlog& piece) {
    for (std::size_t i = 0; i < piece.counts.size() / kWearableChannels; ++i) {
        store(piece.boot_id, piece.first_frame + i,
              std::span(piece.counts).subspan(i * kWearableChannels, kWearableChannels));
    }
    pieces.push_back(piece);
    tokens.push_back(piece.token);
}

std::optional<double> Gateway::utcS() const {
    return utc_at_start_s ? std::optional(*utc_at_start_s + now_s) : std::nullopt;
}

Reanalysis reanalyse(const Waveform& waveform, const std::map<std::uint64_t, Reading>& readings) {
    struct Collector : vitals::Listener {
        void onBeat(const Beat& beat) override { found.beats.push_back(beat); }
        void onSecond(const Vitals& vitals) override { found.seconds[vitals.t_s] = vitals; }
        void onWindow(const Window& window) override { found.windows.push_back(window); }

        Reanalysis found;
    } collector;
    StreamInfo stream = drivers::kWearableStream;
    stream.reports_pulse = stream.reports_spo2 = !readings.empty();
    vitals::Monitor monitor(stream, {}, collector);
    std::uint64_t next = 0;
    for (const auto& [index, counts] : waveform) {
        if (index > next) {
            monitor.gap(index - next);
        }
        if (readings.contains(index)) {
            monitor.reading(readings.at(index));
        }
        monitor.frame(counts);
        next = index + 1;
    }
    return collector.found;
}

void expectSameValues(Gateway& gateway, std::size_t min_seconds, std::size_t min_windows) {
    Reanalysis ours = reanalyse(gateway.waveform());
    // The wire rounds to tenths, and the two ends have different mathematical libraries.
    constexpr float kTolerance = 0.1F;
    std::size_t seconds = 0;
    for (const auto& [frame, theirs] : gateway.readings) {
        const auto second = ours.seconds.find(static_cast<std::int64_t>(frame / wire::kRateHz));
        if (second != ours.seconds.end() && theirs.sensor == Sensor::Ok) {
            SCOPED_TRACE(second->first);
            EXPECT_NEAR(theirs.pulse_bpm.value_or(0), second->second.pulse_bpm.value_or(0),
                        kTolerance);
            EXPECT_NEAR(theirs.spo2_pct.value_or(0), second->second.spo2_pct.value_or(0),
                        kTolerance);
            seconds += theirs.pulse_bpm && theirs.spo2_pct ? 1 : 0;
        }
    }
    EXPECT_GE(seconds, min_seconds);

    std::size_t windows = 0;
    for (const drivers::DeviceHrv& theirs : gateway.windows) {
        const auto window = std::ranges::find(ours.windows, theirs.start_s, &Window::start_s);
        if (window != ours.windows.end()) {
            ASSERT_TRUE(window->hrv && window->verdicts);
            EXPECT_NEAR(theirs.mean_nn_ms, window->hrv->mean_nn_ms, kTolerance);
            EXPECT_NEAR(theirs.sdnn_ms, window->hrv->sdnn_ms, kTolerance);
            EXPECT_NEAR(theirs.rmssd_ms, window->hrv->rmssd_ms, kTolerance);
            EXPECT_NEAR(theirs.apen.value_or(0), window->hrv->apen, 0.01);
            EXPECT_EQ(theirs.stressed, window->verdicts->entropy_band_stressed);
            ++windows;
        }
    }
    EXPECT_GE(windows, min_windows);
}

}  // namespace pulsegate::firmware::test
