#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/bytes.hpp"
#include "simulate/effects.hpp"
#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

/// In tenths of a percent. After 20 s of rest it ramps, holds, falls, and rests again.
double dutyAt(double running_s) {
    const double t_s = std::fmod(running_s, 130) - 20;
    if (t_s < 0) {
        return 0;
    }
    return std::clamp(std::min(500 + 25 * t_s, 1000 - 25 * (t_s - 30)), 0.0, 1000.0);
}

/// A band 5 mm wide, on a finger whose pressure is 120 over 80 mmHg.
class FingerOcclusion final : public PacedDevice {
public:
    explicit FingerOcclusion(const Bench& bench) : PacedDevice(bench, kRateHz) {}

private:
    static constexpr double kRateHz = 50;

    void tick(const Tick& now, Wire& wire) override {
        if (now.index == 0) {
            wire.send(kStream, drivers::bytesOf("dcValue, fuerza, PPG\r"));
        }
        constexpr double kMmhgPerNewton = 75.006;
        const double duty = dutyAt(static_cast<double>(now.index) / kRateHz);
        const double force_n = 2.4 * std::pow(duty / 1000, 2);
        const double passing = 1 - ease((force_n * kMmhgPerNewton - 80) / 40);
        const int pleth = spread(0.5 + passing * (now.pleth - 0.5), 0, 1023, 512);
        wire.send(kStream,
                  drivers::bytesOf(fmt::format("{:.0f},{:.2f},{}\r", duty, force_n, pleth)));
    }
};

}  // namespace

std::unique_ptr<Device> fingerOcclusion(const Bench& bench) {
    return std::make_unique<FingerOcclusion>(bench);
}

}  // namespace pulsegate::simulate
