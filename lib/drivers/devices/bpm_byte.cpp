// The infrared pulse meter of Bailón Ruiz (2015): one byte every 2 s, with no framing at all.

#include "drivers/describe.hpp"
#include "drivers/readings.hpp"

namespace pulsegate::drivers {
namespace {

constexpr StreamInfo kStreamInfo{.rate_hz = kNominalRateHz, .period_s = 2, .reports_pulse = true};

class BpmByte final : public Driver {
public:
    void receive(Endpoint /*endpoint*/, Bytes bytes, double /*now_s*/, Host& host) override {
        for (const std::uint8_t byte : bytes) {
            if (const auto pulse_bpm = within(byte, 40, 200)) {
                host.reading({.pulse_bpm = pulse_bpm});
            } else if (byte == 0) {
                host.reading({.sensor = Sensor::Searching});
            } else {
                host.dropped(1);
            }
        }
    }
};

}  // namespace

DriverInfo bpmByte() {
    return {.name = "bpm-byte",
            .description = "Infrared pulse meter that sends its pulse as one byte",
            .serial = SerialSettings{.baud = 9600},
            .spp = true,
            .stream = fixedStream(kStreamInfo),
            .create = make<BpmByte>};
}

}  // namespace pulsegate::drivers
