// A reconfigurable PSoC wearable, which runs either as an ECG recorder or as an oximeter.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "drivers/bytes.hpp"
#include "drivers/describe.hpp"
#include "drivers/framing.hpp"
#include "drivers/readings.hpp"

namespace pulsegate::drivers {
namespace {

constexpr Endpoint kCommands = 1;
constexpr std::string_view kStart = "a";
constexpr std::string_view kStop = "s";

GattProfile profile() {
    return {{{"0003cdd1-0000-1000-8000-00805f9b0131"},
             {"0003cdd2-0000-1000-8000-00805f9b0131", Characteristic::Use::Write}}};
}

constexpr double kEcgRateHz = 1003;
constexpr StreamInfo kEcgStream = [] {
    StreamInfo info = waveStream(kEcgRateHz, {{Channel::Ecg, 0, 0xFFFF, 3300.0 / 0xFFFF / 51}});
    info.period_s = 2;
    return info;
}();

/// Bare 16-bit samples in captures of a minute. Only their smoothness tells which byte is the high
/// one, so each sample waits for the few that follow it.
class Ecg final : public Driver {
public:
    void start(double now_s, Host& host) override {
        host.send(kCommands, bytesOf(kStart));
        if (heard_s_) {
            pause_s_ = now_s - *heard_s_;
        }
        captured_bytes_ = 0;
        restart_at_s_ = now_s + kSilenceS;
    }

    void receive(Endpoint /*endpoint*/, Bytes bytes, double now_s, Host& host) override {
        for (const std::uint8_t byte : bytes) {
            if (pause_s_) {
                const double frames = *std::exchange(pause_s_, std::nullopt) * kEcgRateHz;
                host.gap(static_cast<std::uint64_t>(std::max(1.0, std::round(frames))));
            }
            heard_s_ = now_s;
            restart_at_s_ = now_s + kSilenceS;
            held_.push_back(byte);
            if (held_.size() == kWindowBytes) {
                judgeOldest(host);
            }
            if (++captured_bytes_ == kCaptureBytes) {
                endCapture(now_s, host);
            }
        }
    }

    std::optional<double> wakeAtS() const override { return restart_at_s_; }

    void wake(double now_s, Host& host) override {
        if (now_s >= restart_at_s_) {
            endCapture(now_s, host);
        }
    }

private:
    static constexpr std::size_t kCaptureBytes = 120000;
    static constexpr double kSilenceS = 3;
    static constexpr std::size_t kWindowSamples = 16;
    static constexpr std::size_t kWindowBytes = 2 * kWindowSamples + 1;
    /// About 4 mV in a millisecond, which no heart makes.
    static constexpr int kImpossibleStep = 4000;

    struct Steps {
        int total = 0;
        int largest = 0;
    };

    Steps stepsFrom(std::size_t offset, std::size_t samples) const {
        Steps steps;
        for (std::size_t i = 1; i < samples; ++i) {
            const std::size_t at = offset + 2 * i;
            const int step = std::abs(bigEndian16(held_, at) - bigEndian16(held_, at - 2));
            steps.total += step;
            steps.largest = std::max(steps.largest, step);
        }
        return steps;
    }

    void judgeOldest(Host& host) {
        const Steps aligned = stepsFrom(0, kWindowSamples);
        const Steps shifted = stepsFrom(1, kWindowSamples);
        if (aligned.total > 8 * shifted.total + 512) {
            // A byte was lost somewhere in the window. Its odd length puts us back in step.
            host.dropped(held_.size());
            host.gap(kWindowSamples + 1);
            held_.clear();
        } else {
            sendSample(host, bigEndian16(held_, 0), aligned.largest < kImpossibleStep);
            held_.erase(held_.begin(), held_.begin() + 2);
        }
    }

    void endCapture(double now_s, Host& host) {
        // An odd byte left over shows a loss that came too late to be located.
        const bool in_step = held_.size() % 2 == 0;
        const bool valid = in_step && stepsFrom(0, held_.size() / 2).largest < kImpossibleStep;
        for (std::size_t at = 0; at + 1 < held_.size(); at += 2) {
            sendSample(host, bigEndian16(held_, at), valid);
        }
        if (!in_step) {
            host.dropped(1);
        }
        held_.clear();
        start(now_s, host);
    }

    std::vector<std::uint8_t> held_;
    std::size_t captured_bytes_ = 0;
    double restart_at_s_ = 0;
    std::optional<double> heard_s_;
    /// From the end of one capture to the start of the next, until that brings a byte.
    std::optional<double> pause_s_;
};

constexpr StreamInfo kSpo2Stream{.rate_hz = kNominalRateHz, .period_s = 8, .reports_spo2 = true};
constexpr std::size_t kValueLength = 7;
constexpr std::string_view kStarting = "Starting Adquisition...\r\n";
/// The error line comes before every value under 95, true ones too, so it means nothing.
constexpr std::array<std::string_view, 4> kLines{kStarting, "Stopping Adquisition...\r\n",
                                                 "UART Comunication: ON LINE\r\n",
                                                 "Error in the measure\r\n"};

Match matchMessage(Bytes head) {
    for (const std::string_view line : kLines) {
        if (line.starts_with(textOf(head).substr(0, line.size()))) {
            return head.size() < line.size() ? kIncomplete : frameIf(true, line.size());
        }
    }
    if (!mayBeginWith(head, {'R', ':', ' '})) {
        return kNoMatch;
    }
    return head.size() < kValueLength ? kIncomplete
                                      : frameIf(bigEndian16(head, 5) == 0x0D0A, kValueLength);
}

class Spo2 final : public FramedDriver {
public:
    Spo2() : FramedDriver({matchMessage}) {}

    void start(double now_s, Host& host) override {
        host.send(kCommands, bytesOf(kStart));
        values_since_start_ = 0;
        restart_at_s_ = now_s + kSilenceS;
    }

    std::optional<double> wakeAtS() const override { return restart_at_s_; }

    void wake(double now_s, Host& host) override {
        if (now_s >= restart_at_s_) {
            start(now_s, host);
        }
    }

    void stop(Host& host) override { host.send(kCommands, bytesOf(kStop)); }

private:
    static constexpr double kSilenceS = 20;
    /// The device's smoother starts from 0, which makes so many values falsely low.
    static constexpr std::uint64_t kSettlingValues = 2;

    void decode(Bytes frame, double now_s, Host& host) override {
        if (textOf(frame) == kStarting) {
            values_since_start_ = 0;
        }
        if (frame.size() != kValueLength) {
            return;
        }
        restart_at_s_ = now_s + kSilenceS;
        const auto spo2_pct = within(bigEndian16(frame, 3), 1, 100);
        const bool settling = ++values_since_start_ <= kSettlingValues;
        host.reading(vetted(
            {firstOf({{settling, Sensor::Searching}, {!spo2_pct, Sensor::PoorSignal}}), spo2_pct}));
    }

    std::uint64_t values_since_start_ = 0;
    double restart_at_s_ = 0;
};

}  // namespace

DriverInfo psocEcg() {
    return {.name = "psoc-ecg",
            .description = "PSoC wearable with its ECG firmware",
            .serial = SerialSettings{},
            .gatt = profile(),
            .stream = fixedStream(kEcgStream),
            .create = make<Ecg>};
}

DriverInfo psocSpo2() {
    return {.name = "psoc-spo2",
            .description = "PSoC wearable with its SpO2 firmware",
            .serial = SerialSettings{},
            .gatt = profile(),
            .stream = fixedStream(kSpo2Stream),
            .create = make<Spo2>};
}

}  // namespace pulsegate::drivers
