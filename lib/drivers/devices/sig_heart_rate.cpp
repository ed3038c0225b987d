// The Bluetooth SIG's Heart Rate service, 0x180D.

#include <algorithm>
#include <numeric>
#include <utility>

#include "drivers/bytes.hpp"
#include "drivers/describe.hpp"
#include "drivers/readings.hpp"
#include "drivers/sig.hpp"

namespace pulsegate::drivers {
namespace {

constexpr StreamInfo kStreamInfo{.rate_hz = kNominalRateHz,
                                 .period_s = sig::kPeriodS,
                                 .reports_pulse = true,
                                 .reports_intervals = true};

class HeartRate final : public sig::ServiceDriver {
public:
    HeartRate() : ServiceDriver(1) {}

private:
    bool decode(Endpoint /*endpoint*/, sig::Fields fields, double now_s, Host& host) override {
        const std::uint32_t flags = fields.number(1);
        const std::uint32_t pulse = fields.number(bit(flags, 0) ? 2 : 1);
        fields.skip(bit(flags, 3) ? 2 : 0);  // Energy.
        std::vector<double> intervals_s;
        while (bit(flags, 4) && fields.bytesLeft() > 0) {
            intervals_s.push_back(fields.number(2) / 1024.0);
        }
        if (!fields.whole()) {
            chained_ = false;
            return false;
        }
        const bool off_skin = bit(flags, 2) && !bit(flags, 1);
        report({.sensor = firstOf({{off_skin, Sensor::NoFinger}, {pulse == 0, Sensor::Searching}}),
                .pulse_bpm = within(pulse, 1, 350)},
               host);

        checkContinuity(std::reduce(intervals_s.begin(), intervals_s.end()), now_s);
        if (off_skin || pulse == 0) {
            chained_ = false;
            return true;
        }
        for (const double interval_s : intervals_s) {
            if (const auto interval_ms = within(interval_s, 0.2, 3, 1000)) {
                host.interval(*interval_ms, std::exchange(chained_, true));
            } else {
                chained_ = false;
            }
        }
        return true;
    }

    /// Nothing numbers the values or the beats. A loss shows as a value that comes a turn late, or
    /// as intervals that do not fill the time since the last ones.
    void checkContinuity(double covered_s, double now_s) {
        if (const auto last_s = std::exchange(heard_s_, now_s)) {
            const double spacing_s = now_s - *last_s;
            chained_ = chained_ && spacing_s < 1.6 * usual_spacing_s_;
            usual_spacing_s_ += 0.2 * (std::clamp(spacing_s, 1.0, 3.0) - usual_spacing_s_);
        }
        if (covered_s > 0) {
            const double unexplained_s = now_s - std::exchange(beat_s_, now_s) - covered_s;
            chained_ = chained_ && unexplained_s < 1.2 * usual_spacing_s_;
        }
    }

    bool chained_ = false;
    std::optional<double> heard_s_;
    double usual_spacing_s_ = 1;
    double beat_s_ = 0;
};

}  // namespace

DriverInfo sigHeartRate() {
    return {.name = "sig-heart-rate",
            .description = "Any chest strap or band with the Bluetooth Heart Rate service",
            .gatt = sig::profile({{"00002a37-0000-1000-8000-00805f9b34fb"}}),
            .service_uuids = {"0000180d-0000-1000-8000-00805f9b34fb"},
            .stream = fixedStream(kStreamInfo),
            .create = make<HeartRate>};
}

}  // namespace pulsegate::drivers
