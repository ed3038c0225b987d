#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "drivers/bytes.hpp"
#include "simulate/effects.hpp"
#include "simulate/paced_device.hpp"

namespace pulsegate::simulate {
namespace {

constexpr int kFullScale = 2097151;
/// What a real board's converter gives when it is flooded with light.
constexpr int kSaturated = 2096921;

std::uint32_t hexAt(std::string_view command, std::size_t offset, std::size_t digits) {
    std::uint32_t value = 0;
    if (offset + digits <= command.size()) {
        std::from_chars(command.data() + offset, command.data() + offset + digits, value, 16);
    }
    return value;
}

/// An AFE4490 board with firmware 1.4. It samples only once its timer is programmed.
class Afe4490 final : public PacedDevice {
public:
    explicit Afe4490(const Bench& bench) : PacedDevice(bench, 500, false) {}

private:
    // A real board drops what follows the first command of a read. A pseudo-terminal joins writes
    // that USB keeps apart, so here every command counts.
    void obey(Endpoint /*endpoint*/, Bytes bytes, double now_s, Wire& wire) override {
        constexpr std::size_t kBufferLength = 64;
        for (const char byte : drivers::textOf(bytes)) {
            if (byte == '\r' || byte == '\n') {
                execute(std::exchange(command_, {}), now_s, wire);
            } else if (command_.size() < kBufferLength) {
                command_ += byte;
            }
        }
    }

    void execute(const std::string& command, double now_s, Wire& wire) {
        if (command.empty() || in_bootloader_) {
            return;
        }
        const std::size_t address = hexAt(command, 1, 2) % registers_.size();
        switch (command[0]) {
            case 0x01:
                return start(hexAt(command, 2, 8), now_s);
            case 0x02:
                return write(address, hexAt(command, 3, 6));
            case 0x03:
                return reply(Packet{3, 2}.littleEndian(address == 0 ? 0 : registers_[address], 3),
                             wire);
            case 0x04:
                return reply({4, 2, '4', '4', '9', '0'}, wire);
            case 0x05:
                in_bootloader_ = true;
                return halt();
            case 0x06:
                return halt();
            case 0x07:
                return reply({7, 2, 1, 4}, wire);
            default:
                return;
        }
    }

    static void reply(Packet packet, Wire& wire) {
        wire.send(kStream, packet.add({0x03, 0x0D}).bytes());
    }

    void write(std::size_t address, std::uint32_t value) {
        if (address == 0 && drivers::bit(value, 3)) {
            registers_.fill(0);
        } else {
            registers_[address] = value;
        }
    }

    void start(std::uint32_t frames, double now_s) {
        const std::uint32_t period_count = registers_[0x1D];
        if (!streaming() && drivers::bit(registers_[0x1E], 8) && period_count >= 799) {
            frames_wanted_ = frames;
            run(now_s, 4e6 / (period_count + 1));
        }
    }

    void tick(const Tick& now, Wire& wire) override {
        const bool readable = drivers::bit(registers_[0], 0);
        const auto code = [&](double share) {
            return readable ? encode(share, -kFullScale, kSaturated, 0, kFullScale) : 0;
        };
        // There is no marker for a missing sample: only the ambient light is left.
        const auto lit = [](double share) { return std::isnan(share) ? 0 : share; };
        const double ambient = 0.002 + 0.0002 * smoothNoise(0, now.t_s / 3);
        const int dark = code(ambient);
        const int red = code(lit(now.red) + ambient);
        const int infrared = code(lit(now.infrared) + ambient);
        Packet frame{0x01, 0x02};
        for (const int value : {red, dark, infrared, dark, red - dark, infrared - dark}) {
            frame.littleEndian(value, 3);
        }
        reply(std::move(frame), wire);
        if (now.index + 1 == frames_wanted_) {
            halt();
        }
    }

    std::string command_;
    std::array<std::uint32_t, 0x40> registers_{};
    std::uint32_t frames_wanted_ = 0;
    bool in_bootloader_ = false;
};

}  // namespace

std::unique_ptr<Device> tiAfe44x0(const Bench& bench) {
    return std::make_unique<Afe4490>(bench);
}

}  // namespace pulsegate::simulate
