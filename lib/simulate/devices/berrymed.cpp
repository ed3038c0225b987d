#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

constexpr double kRateHz = 100;

class Bci final : public PacedDevice {
public:
    explicit Bci(const Bench& bench) : PacedDevice(bench, kRateHz) {}

private:
    void tick(const Tick& now, Wire& wire) override {
        if (!now.finger_on) {
            wire.send(kStream, Packet{0x8F, 0x00, 0x50, 0x7F, 0x7F}.bytes());
            return;
        }
        const int pulse = encode(now.pulse_bpm, 25, 250, 255);
        const Packet frame{0x85 | flag(now.beat, 6), spread(now.pleth, 1, 100, 0),
                           spread(now.pleth, 1, 15, 0) | flag(pulse > 127, 6), pulse & 0x7F,
                           encode(now.spo2_pct, 35, 100, 127)};
        wire.send(kStream, frame.bytes());
    }
};

}  // namespace

std::unique_ptr<Device> berrymedBci(const Bench& bench) {
    return std::make_unique<Bci>(bench);
}

}  // namespace pulsegate::simulate
