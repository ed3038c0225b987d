#include <algorithm>
#include <cmath>

#include "drivers/bytes.hpp"
#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

constexpr int kNoPulse = 511;
constexpr int kNoSpo2 = 127;

double rateOf(int format) {
    if (format == 13) {
        return 0.1;
    }
    return format == 8 ? 1 : 75;
}

/// A 9560, which begins in the format that it was last given.
class Nonin final : public PacedDevice {
public:
    Nonin(const Bench& bench, int format) : PacedDevice(bench, rateOf(format)), format_(format) {}

private:
    void obey(Endpoint /*endpoint*/, Bytes bytes, double now_s, Wire& wire) override {
        for (const std::uint8_t byte : bytes) {
            if (!command_.empty() || byte == 0x02) {
                command_.push_back(byte);
            }
            if (command_.size() > 3 && command_.size() == command_[2] + 4U) {
                wire.send(kStream, Packet{select(now_s) ? 0x06 : 0x15}.bytes());
                command_.clear();
            }
        }
    }

    bool select(double now_s) {
        const int format = command_.size() == 6 && command_[1] == 0x70 ? command_[4] : 0;
        if (format != 2 && format != 7 && format != 8 && format != 13) {
            return false;
        }
        if (format != format_) {
            format_ = format;
            run(now_s, rateOf(format));
        }
        return true;
    }

    void tick(const Tick& now, Wire& wire) override {
        const int pulse = encode(now.pulse_bpm, 18, 321, kNoPulse);
        const int spo2 = encode(now.spo2_pct, 1, 100, kNoSpo2);
        if (format_ == 8) {
            wire.send(
                kStream,
                Packet{0x80 | pulse >> 7, pulse & 0x7F, spo2, flag(!now.finger_on, 3)}.bytes());
        } else if (format_ != 13) {
            sendWave(now, pulse, spo2, wire);
        } else if (now.index == 0) {
            sendSpotCheck(0, 64, 93, true, wire);
        } else if (now.finger_on) {
            sendSpotCheck(now.index * 10, pulse, spo2, false, wire);
        }
    }

    void sendWave(const Tick& now, int pulse, int spo2, Wire& wire) {
        const std::size_t slot = now.index % slots_.size();
        if (slot == 0) {
            const auto timer = static_cast<int>(now.index / slots_.size() % 0x4000);
            const int high = pulse >> 7;
            const int low = pulse & 0x7F;
            slots_ = {high, low,  spo2, 0x30, 0,   timer >> 7, timer & 0x7F, 0, spo2, spo2,
                      spo2, 0,    0,    high, low, spo2,       spo2,         0, 0,    high,
                      low,  high, low,  0,    0};
        }
        constexpr int kFramesOfGreen = 12;
        green_left_ = now.beat ? kFramesOfGreen : std::max(green_left_ - 1, 0);
        const int status = 0x80 | flag(!now.finger_on || std::isnan(now.pleth), 3) |
                           flag(green_left_ > 0, 1) | flag(slot == 0, 0);
        const int pleth = spread(now.pleth, 0, 0xFFFF, 0x8000);
        Packet frame =
            format_ == 2 ? Packet{0x01, status, pleth >> 8} : Packet{status, pleth >> 8, pleth};
        frame.add({slots_[slot]});
        wire.send(kStream, frame.add({drivers::sum8(frame.bytes())}).bytes());
    }

    /// The clock starts at midnight on 1 January 2024, and stays in that day.
    static void sendSpotCheck(std::uint64_t clock_s, int pulse, int spo2, bool stored, Wire& wire) {
        const auto bcd = [](std::uint64_t n) { return static_cast<int>(n / 10 * 16 + n % 10); };
        const Packet data{0x20,
                          0x24,
                          0x01,
                          0x01,
                          bcd(clock_s / 3600 % 24),
                          bcd(clock_s / 60 % 60),
                          bcd(clock_s % 60),
                          0,
                          flag(pulse == kNoPulse && spo2 == kNoSpo2, 0),
                          flag(stored, 4),
                          pulse >> 8,
                          pulse,
                          0,
                          spo2};
        wire.send(kStream, Packet{0x00, 0x02, 0x00, 0x0D, 0x00, 14}
                               .append(data.bytes())
                               .add({drivers::sum8(data.bytes()), 0x03})
                               .bytes());
    }

    int format_;
    std::vector<std::uint8_t> command_;
    std::array<int, 25> slots_{};
    int green_left_ = 0;
};

}  // namespace

std::unique_ptr<Device> nonin2(const Bench& bench) {
    return std::make_unique<Nonin>(bench, 2);
}

std::unique_ptr<Device> nonin7(const Bench& bench) {
    return std::make_unique<Nonin>(bench, 7);
}

std::unique_ptr<Device> nonin8(const Bench& bench) {
    return std::make_unique<Nonin>(bench, 8);
}

std::unique_ptr<Device> nonin13(const Bench& bench) {
    return std::make_unique<Nonin>(bench, 13);
}

}  // namespace pulsegate::simulate
