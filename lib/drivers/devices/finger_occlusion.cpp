// The finger cuff of Gil Borrallo (2018): 50 lines a second of "duty,force,ppg".

#include <array>

#include "drivers/describe.hpp"
#include "drivers/lines.hpp"
#include "drivers/readings.hpp"

namespace pulsegate::drivers {
namespace {

constexpr double kRateHz = 50;
constexpr StreamInfo kStreamInfo = waveStream(
    kRateHz, {{Channel::Duty, 0, 1000, 0.1}, {Channel::Force, 0, 0, 0.01}, {Channel::Pleth}});

class FingerOcclusion final : public LineDriver {
public:
    FingerOcclusion() : LineDriver(3, kRateHz) {}

private:
    bool accepts(std::span<const double> numbers) const override {
        return within(numbers[0], 0, 1000).has_value();
    }

    void decode(std::span<const double> numbers, Host& host) override {
        host.frame(std::array{countOf(numbers[0]), countOf(numbers[1] * 100), countOf(numbers[2])});
    }
};

}  // namespace

DriverInfo fingerOcclusion() {
    return {.name = "finger-occlusion",
            .description = "Finger cuff that sends its duty, force and pleth as text",
            .serial = SerialSettings{},
            .stream = fixedStream(kStreamInfo),
            .create = make<FingerOcclusion>};
}

}  // namespace pulsegate::drivers
