// Contec CMS50 with firmware 4.6 or later: "Communication protocol of pulse oximeter V7.0".

#include <algorithm>
#include <array>

#include "drivers/bytes.hpp"
#include "drivers/describe.hpp"
#include "drivers/framing.hpp"
#include "drivers/readings.hpp"

namespace pulsegate::drivers {
namespace {

constexpr double kRateHz = 60;
constexpr StreamInfo kStreamInfo = oximeterStream(kRateHz, {{Channel::Pleth, 0, 127}});

constexpr std::uint8_t kLiveData = 0x01;
constexpr std::uint8_t kDisconnectNotice = 0x0D;
constexpr std::size_t kLiveLength = 9;

constexpr std::array<std::uint8_t, 9> command(std::uint8_t code) {
    return {0x7D, 0x81, code, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80};
}
constexpr auto kStart = command(0xA1);
constexpr auto kStop = command(0xA2);
constexpr auto kKeepAlive = command(0xAF);

/// The protocol asks for one every 5 s; a late timer must not exceed that.
constexpr double kKeepAliveEveryS = 4;
constexpr double kRestartAfterS = 1.5;

Match matchPacket(Bytes head) {
    constexpr std::array<std::uint8_t, 0x13> kLengthOfType{0, 9, 0, 0, 9, 9, 0, 8, 8, 6,
                                                           4, 4, 2, 3, 3, 0, 0, 9, 8};
    if (head[0] >= kLengthOfType.size() || kLengthOfType[head[0]] == 0) {
        return kNoMatch;
    }
    Match found = matchSyncBit(head, kLengthOfType[head[0]], false);
    if (found.kind == Match::Kind::Frame && head[0] != kLiveData) {
        found.kind = Match::Kind::Aside;
    }
    return found;
}

class ContecV7 final : public FramedDriver {
public:
    ContecV7() : FramedDriver({matchPacket, 3, kLiveLength, kRateHz}) {}

    void start(double now_s, Host& host) override {
        host.send(kStream, kStart);
        restart_at_s_ = now_s + kRestartAfterS;
        keep_alive_at_s_ = now_s + kKeepAliveEveryS;
    }

    std::optional<double> wakeAtS() const override {
        return std::min(restart_at_s_, keep_alive_at_s_);
    }

    void wake(double now_s, Host& host) override {
        if (now_s >= restart_at_s_) {
            // The cable is a port even while the oximeter is off, so keep asking.
            if (++unanswered_starts_ == 3) {
                host.problem("The oximeter does not answer: it is off, or speaks contec-legacy.");
            }
            start(now_s, host);
        } else if (now_s >= keep_alive_at_s_) {
            host.send(kStream, kKeepAlive);
            keep_alive_at_s_ = now_s + kKeepAliveEveryS;
        }
    }

    void stop(Host& host) override { host.send(kStream, kStop); }

private:
    void decode(Bytes frame, double now_s, Host& host) override {
        restart_at_s_ = now_s + kRestartAfterS;
        unanswered_starts_ = 0;

        // Byte 1 holds the true top bits of the bytes after it.
        std::array<std::uint8_t, kLiveLength> data{};
        for (unsigned i = 2; i < kLiveLength; ++i) {
            data[i] = bit(frame[1], i - 2) ? frame[i] : frame[i] & 0x7FU;
        }
        const Sensor sensor = firstOf({{bit(data[2], 7), Sensor::NoFinger},
                                       {bit(data[2], 4), Sensor::PoorSignal},
                                       {bit(data[3], 7), Sensor::Searching}});
        sendSample(host, data[3] & 0x7F, onPatient(sensor));
        Reading values{.sensor = sensor,
                       .spo2_pct = within(data[6], 1, 100),
                       .pulse_bpm = within(data[5], 1, 254)};
        if (!bit(data[4], 4)) {
            values.perfusion_pct = within(littleEndian(data, 7, 2), 1, 2200, 0.01);
        }
        reporter_.offer(values, host);
    }

    void decodeAside(Bytes message, Host& host) override {
        if (message[0] == kDisconnectNotice) {
            host.problem("The oximeter has announced that it disconnects.");
        }
    }

    ReadingReporter reporter_{kRateHz, ReadingReporter::Trust::Agreement};
    double restart_at_s_ = 0;
    double keep_alive_at_s_ = 0;
    std::uint64_t unanswered_starts_ = 0;
};

}  // namespace

DriverInfo contecV7() {
    return {.name = "contec-v7",
            .description = "Contec CMS50D+, CMS50E or CMS50FW with firmware 4.6 or later",
            .serial = SerialSettings{},
            .spp = true,
            .name_prefixes = {"SpO202"},
            .stream = fixedStream(kStreamInfo),
            .create = make<ContecV7>,
            .signatures = {{{}, matchPacket, 30, 120, {kStart}}}};
}

}  // namespace pulsegate::drivers
