// The two native parts of the ward benchmark.
//
//   ward_load feed FOLDER N   plays N oximeters at 100 Hz on FOLDER/0 and up, two frames each 20
//   ms.
//                             Its input is lines: "start", "stop", and "spo2 BED PERCENT". It
//                             prints when each new SpO2 was first written, and at the end the
//                             frames sent.
//   ward_load bare FOLDER N   reads those ports on one Asio loop and discards the bytes.

#include <utility>  // Asio 1.74 uses std::exchange without including this

#include <fmt/format.h>

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <deque>
#include <iostream>
#include <thread>

#include "rig/pty.hpp"
#include "serial/serial_port.hpp"
#include "simulate/device.hpp"

namespace pulsegate {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kFrameBytes = 5;
constexpr std::size_t kDeliveryBytes = 2 * kFrameBytes;
constexpr std::size_t kDeliveryMs = 20;
constexpr std::uint32_t kPatients = 20;
constexpr double kRecordedS = 600;

struct Tape final : simulate::Wire {
    explicit Tape(std::uint32_t seed) {
        const auto patient =
            simulate::makeSyntheticPatient({.seed = seed, .pulse_bpm = 60.0 + 1.5 * seed});
        simulate::makeDevice("berrymed-bci", *patient)->advance(kRecordedS, *this);
        bytes.resize(bytes.size() / kDeliveryBytes * kDeliveryBytes);
    }
    void send(drivers::Endpoint /*endpoint*/, drivers::Bytes sent) override {
        bytes.insert(bytes.end(), sent.begin(), sent.end());
    }

    std::vector<std::uint8_t> bytes;
};

struct Oximeter {
    Oximeter(const std::string& link, const Tape& its_tape) : port(link), tape(its_tape) {}

    void deliver(std::size_t bed) {
        std::array<std::uint8_t, kDeliveryBytes> frames{};
        std::copy_n(&tape.bytes[sent_bytes % tape.bytes.size()], frames.size(), frames.begin());
        const std::uint8_t wanted_pct = spo2_pct;
        frames[kFrameBytes - 1] = frames.back() = wanted_pct;
        const std::chrono::duration<double> now = Clock::now().time_since_epoch();
        port.write(frames);
        port.flush();
        sent_bytes += frames.size();
        if (std::exchange(written_pct, wanted_pct) != wanted_pct) {
            std::cout << fmt::format("written {} {} {:.6f}", bed, wanted_pct, now.count()) << '\n'
                      << std::flush;
        }
    }

    rig::Pty port;
    const Tape& tape;
    std::atomic<std::uint8_t> spo2_pct = 97;
    std::uint8_t written_pct = 97;
    std::size_t sent_bytes = 0;
};

void feed(const std::string& folder, std::size_t count) {
    std::vector<Tape> tapes;
    for (std::uint32_t seed = 1; seed <= kPatients; ++seed) {
        tapes.emplace_back(seed);
    }
    std::deque<Oximeter> oximeters;
    for (std::size_t bed = 0; bed < count; ++bed) {
        oximeters.emplace_back(fmt::format("{}/{}", folder, bed), tapes[bed % kPatients]);
    }
    std::cout << "ready\n" << std::flush;
    std::jthread player;
    for (std::string word; std::cin >> word && word != "stop";) {
        if (word == "start") {
            player = std::jthread([&](const std::stop_token& stop) {
                const auto began = Clock::now();
                // Real devices are not in step, so each millisecond has its share of them.
                for (std::size_t ms = 0; !stop.stop_requested(); ++ms) {
                    std::this_thread::sleep_until(began + std::chrono::milliseconds(ms));
                    for (std::size_t bed = ms % kDeliveryMs; bed < count; bed += kDeliveryMs) {
                        oximeters[bed].deliver(bed);
                    }
                }
            });
        } else if (std::size_t bed = 0, percent = 0; std::cin >> bed >> percent) {
            oximeters.at(bed).spo2_pct = static_cast<std::uint8_t>(percent);
        }
    }
    player = {};
    std::size_t frames = 0;
    for (const Oximeter& oximeter : oximeters) {
        frames += oximeter.sent_bytes / kFrameBytes;
    }
    std::cout << "frames " << frames << '\n' << std::flush;
    // The ports stay until the reader has taken the last bytes.
    std::cin.ignore(std::numeric_limits<std::streamsize>::max());
}

struct Reader {
    Reader(boost::asio::io_context& context, const std::string& path)
        : port(context, serial::openSerialPort(path, {}).release()) {
        read();
    }
    void read() {
        port.async_read_some(boost::asio::buffer(bytes), [this](const auto& error, std::size_t) {
            if (!error) {
                read();
            }
        });
    }

    boost::asio::posix::stream_descriptor port;
    std::array<std::uint8_t, 4096> bytes{};
};

void readAndDiscard(const std::string& folder, std::size_t count) {
    boost::asio::io_context context(1);
    std::deque<Reader> readers;
    for (std::size_t bed = 0; bed < count; ++bed) {
        readers.emplace_back(context, fmt::format("{}/{}", folder, bed));
    }
    context.run();
}

}  // namespace
}  // namespace pulsegate

int main(int argc, char** argv) try {
    const std::vector<std::string> words(argv, argv + argc);
    (words.at(1) == "feed" ? pulsegate::feed : pulsegate::readAndDiscard)(words.at(2),
                                                                          std::stoul(words.at(3)));
    return 0;
} catch (const std::exception& error) {
    std::cerr << "ward_load feed|bare FOLDER N: " << error.what() << '\n';
    return 1;
}
