#include "simulate/capture.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace pulsegate::simulate {
namespace {

constexpr std::string_view kMagic = "pulsegate-capture 1";

std::optional<Capture::Transfer> parseTransfer(const std::string& line) {
    std::istringstream words(line);
    Capture::Transfer transfer;
    char direction = 0;
    unsigned endpoint = 0;
    if (!(words >> transfer.t_s >> direction >> endpoint) ||
        (direction != '<' && direction != '>') || endpoint > UINT8_MAX) {
        return std::nullopt;
    }
    transfer.from_device = direction == '<';
    transfer.endpoint = static_cast<drivers::Endpoint>(endpoint);
    for (std::string word; words >> word;) {
        const char* end = word.data() + word.size();
        if (word.size() != 2 ||
            std::from_chars(word.data(), end, transfer.bytes.emplace_back(), 16).ptr != end) {
            return std::nullopt;
        }
    }
    return transfer;
}

class Replay final : public Device {
public:
    explicit Replay(Capture capture) : capture_(std::move(capture)) {}

    void receive(drivers::Endpoint /*endpoint*/, drivers::Bytes /*bytes*/, double /*now_s*/,
                 Wire& /*wire*/) override {}
    void advance(double now_s, Wire& wire) override {
        for (; next_ < capture_.transfers.size() && capture_.transfers[next_].t_s <= now_s;
             ++next_) {
            if (const auto& transfer = capture_.transfers[next_]; transfer.from_device) {
                wire.send(transfer.endpoint, transfer.bytes);
            }
        }
    }
    bool streaming() const override { return true; }

private:
    Capture capture_;
    std::size_t next_ = 0;
};

}  // namespace

std::string captureHeader(std::string_view driver) {
    return fmt::format("{}\n# seconds, < from the device or > to it, endpoint, bytes\n{}", kMagic,
                       driver.empty() ? "" : fmt::format("driver {}\n", driver));
}

std::string captureLine(const Capture::Transfer& transfer) {
    return fmt::format("{:.4f} {} {} {:02X}\n", transfer.t_s, transfer.from_device ? '<' : '>',
                       transfer.endpoint, fmt::join(transfer.bytes, " "));
}

Capture parseCapture(std::istream& text) {
    std::string line;
    if (!std::getline(text, line) || line.find(kMagic) == std::string::npos) {
        throw std::invalid_argument(
            fmt::format("line 1: a capture begins with \"{}\", in plain ASCII", kMagic));
    }
    Capture capture;
    for (int number = 2; std::getline(text, line); ++number) {
        std::istringstream words(line);
        std::string first;
        if (!(words >> first) || first.starts_with('#')) {
            continue;
        }
        if (first == "driver") {
            words >> capture.driver;
            continue;
        }
        auto transfer = parseTransfer(line);
        if (!transfer ||
            transfer->t_s < (capture.transfers.empty() ? 0 : capture.transfers.back().t_s)) {
            throw std::invalid_argument(
                fmt::format("line {}: expected a time that does not go back, < or >, an endpoint, "
                            "and bytes in hex",
                            number));
        }
        capture.transfers.push_back(std::move(*transfer));
    }
    return capture;
}

std::unique_ptr<Device> makeReplay(Capture capture) {
    return std::make_unique<Replay>(std::move(capture));
}

}  // namespace pulsegate::simulate
