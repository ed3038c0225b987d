#include "drivers/bytes.hpp"
#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

class O2Ring final : public PacedDevice {
public:
    explicit O2Ring(const Bench& bench) : PacedDevice(bench, kRateHz, false) {}

private:
    static constexpr double kRateHz = 125;
    static constexpr std::size_t kMostSamples = 500;
    static constexpr int kMarker = 156;

    void obey(Endpoint /*endpoint*/, Bytes bytes, double now_s, Wire& wire) override {
        if (bytes.size() < 8 || bytes[0] != 0xAA || drivers::crc8(bytes) != 0) {
            return;
        }
        if (!streaming()) {
            run(now_s, kRateHz);
            advance(now_s, wire);
        }
        if (now_s - last_.t_s > 1) {
            return;  // The recording has ended.
        }
        const int perfusion = encode(last_.perfusion_pct, 1, 200, 0, 10);
        const int worn = flag(last_.finger_on, 0);
        Packet payload{encode(last_.spo2_pct, 1, 100, 0xFF)};
        payload.littleEndian(encode(last_.pulse_bpm, 1, 254, 0xFFFF), 2);
        if (bytes[1] == 0x17) {
            reply(0, payload.littleEndian(0, 4).add({kBatteryPct, 0, 0, perfusion, worn, 0}), wire);
        } else if (bytes[1] == 0x1B) {
            payload.add({kBatteryPct, 0, perfusion, worn, 0, 0, 0});
            reply(0, payload.littleEndian(std::ssize(samples_), 2).append(samples_), wire);
            samples_.clear();
        } else {
            reply(1, {}, wire);
        }
    }

    static void reply(int status, const Packet& payload, Wire& wire) {
        Packet packet{0x55, status, ~status, 0, 0};
        packet.littleEndian(std::ssize(payload.bytes()), 2).append(payload.bytes());
        notifyInPieces(packet.add({drivers::crc8(packet.bytes())}).bytes(), wire);
    }

    void tick(const Tick& now, Wire& /*wire*/) override {
        last_ = now;
        if (samples_.size() == kMostSamples) {
            samples_.erase(samples_.begin());
        }
        samples_.push_back(
            static_cast<std::uint8_t>(now.beat ? kMarker : spread(now.pleth, 0, 150, kMarker)));
    }

    Tick last_;
    std::vector<std::uint8_t> samples_;
};

class Pc60fw final : public PacedDevice {
public:
    explicit Pc60fw(const Bench& bench) : PacedDevice(bench, 50) {}

private:
    static void send(int group, const Packet& body, Wire& wire) {
        Packet frame{0xAA, 0x55, group, static_cast<int>(body.bytes().size()) + 1};
        frame.append(body.bytes());
        wire.send(kStream, frame.add({drivers::crc8Maxim(frame.bytes())}).bytes());
    }

    void tick(const Tick& now, Wire& wire) override {
        wave_.add({spread(now.pleth, 0, 127, 0) | flag(now.beat, 7)});
        if (now.index % 5 == 4) {
            send(0x0F, wave_, wire);
            wave_ = {0x02};
        }
        if (now.index % 50 == 0) {
            send(0xF0, {0x03, 3}, wire);
            send(0x0F, {0x21, 2, 0, 0, 0}, wire);
            send(
                0x0F,
                Packet{0x01, encode(now.spo2_pct, 1, 100, 0)}
                    .littleEndian(encode(now.pulse_bpm, 1, 300, 0), 2)
                    .add({encode(now.perfusion_pct, 1, 255, 0, 10), flag(!now.finger_on, 1), 0xC0}),
                wire);
        }
    }

    Packet wave_{0x02};
};

}  // namespace

std::unique_ptr<Device> viatomO2Ring(const Bench& bench) {
    return std::make_unique<O2Ring>(bench);
}

std::unique_ptr<Device> pc60fw(const Bench& bench) {
    return std::make_unique<Pc60fw>(bench);
}

}  // namespace pulsegate::simulate
