// BerryMed oximeters, in the vendor's two formats.

#include "drivers/bytes.hpp"
#include "drivers/describe.hpp"
#include "drivers/framing.hpp"
#include "drivers/readings.hpp"

namespace pulsegate::drivers {
namespace {

constexpr double kRateHz = 100;
constexpr ChannelInfo kPleth{Channel::Pleth, 1, 100};
constexpr std::string_view kService = "49535343-fe7d-4ae5-8fa9-9fafd205e455";
constexpr Characteristic kNotify{"49535343-1e4d-4bd9-ba61-23c647249616"};

bool plethValid(std::uint8_t count, Sensor sensor) {
    return count >= kPleth.min_count && count <= kPleth.max_count && onPatient(sensor);
}

constexpr std::size_t kBciLength = 5;
constexpr StreamInfo kBciStream = oximeterStream(kRateHz, {kPleth});

Match matchBci(Bytes head) {
    return matchSyncBit(head, kBciLength, true);
}

class Bci final : public FramedDriver {
public:
    Bci() : FramedDriver({matchBci, 4, kBciLength, kRateHz}) {}

private:
    void decode(Bytes frame, double /*now_s*/, Host& host) override {
        const Sensor sensor = firstOf({{bit(frame[0], 5), Sensor::Unplugged},
                                       {bit(frame[2], 4), Sensor::NoFinger},
                                       {bit(frame[2], 5), Sensor::Searching},
                                       {bit(frame[0], 4), Sensor::PoorSignal}});
        sendSample(host, frame[1], plethValid(frame[1], sensor));
        reporter_.offer({.sensor = sensor,
                         .spo2_pct = within(frame[4], 35, 100),
                         .pulse_bpm = within((frame[2] & 0x40U) << 1U | frame[3], 25, 250)},
                        host);
    }

    ReadingReporter reporter_{kRateHz, ReadingReporter::Trust::Agreement};
};

}  // namespace

DriverInfo berrymedBci() {
    return {.name = "berrymed-bci",
            .description = "BerryMed oximeter, 5-byte BCI frames",
            .serial = SerialSettings{},
            .spp = true,
            .gatt = GattProfile{{kNotify}},
            .name_prefixes = {"BerryMed", "BM1000"},
            .service_uuids = {kService},
            .stream = fixedStream<kBciStream>,
            .create = make<Bci>,
            .signatures = {{{}, matchBci, 85, 120}}};
}

}  // namespace pulsegate::drivers
