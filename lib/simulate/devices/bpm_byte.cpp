#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

class BpmByte final : public PacedDevice {
public:
    explicit BpmByte(const Bench& bench) : PacedDevice(bench, 0.5) {}

private:
    void tick(const Tick& now, Wire& wire) override {
        const int pulse = encode(now.pulse_bpm, 0, 255, 0);
        wire.send(kStream, Packet{pulse >= 40 && pulse <= 200 ? pulse : 0}.bytes());
    }
};

}  // namespace

std::unique_ptr<Device> bpmByte(const Bench& bench) {
    return std::make_unique<BpmByte>(bench);
}

}  // namespace pulsegate::simulate
