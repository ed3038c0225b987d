#include "drivers/devices/ti_afe44x0/set_up.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "drivers/bytes.hpp"
#include "drivers/devices/ti_afe44x0/messages.hpp"

namespace pulsegate::drivers::afe44x0 {
namespace {

constexpr char kReadRegister = 0x03;
constexpr double kReplyWithinS = 0.25;
constexpr int kRewrites = 2;

constexpr unsigned kControl0 = 0x00;
constexpr unsigned kPeriodCount = 0x1D;

/// Two LEDs at 500 Hz, in the order of writing: the timer is switched on last.
std::vector<Register> registersFor(std::string_view model) {
    constexpr std::array<std::uint32_t, kPeriodCount> kTiming{
        6080, 7998, 6000, 7999, 80,   1998, 2080, 3998, 2000, 3999, 4080, 5998, 6,    1999, 2006,
        3999, 4006, 5999, 6006, 7999, 0,    5,    2000, 2005, 4000, 4005, 6000, 6005, 7999};
    std::vector<Register> registers;
    for (unsigned address = 1; address <= kPeriodCount; ++address) {
        registers.push_back({address, kTiming[address - 1]});
    }
    registers.push_back({0x20, 0});                                   // TIAGAIN
    registers.push_back({0x21, 0});                                   // TIA_AMB_GAIN: 500 kOhm
    registers.push_back({0x22, 0x011414});                            // LEDCNTRL
    registers.push_back({0x23, model == "AFE4400" ? 0x020100U : 0});  // CONTROL2
    registers.push_back({0x1E, 0x000101});                            // CONTROL1
    return registers;
}

}  // namespace

SetUp::SetUp(double now_s) : due_s_(now_s) {
    // A start that an earlier host left half sent takes the first stop for its own end.
    steps_ = {{std::string(kStop), kDrainS},
              {std::string(kStop), kDrainS},
              {std::string(kAskModel), kReplyWithinS, 4},
              {std::string(kAskFirmware), kReplyWithinS, 2}};
}

bool SetUp::advance(double now_s, Host& host) {
    if (current_.reply_length > 0 && current_.command[0] == kReadRegister) {
        unanswered();
    }
    if (steps_.empty() && !planNextStage(host)) {
        return false;
    }
    current_ = steps_.front();
    steps_.pop_front();
    heard_.clear();
    due_s_ = now_s + current_.wait_s;
    host.send(kStream, bytesOf(current_.command));
    return true;
}

void SetUp::receive(Bytes bytes, double now_s, Host& host) {
    for (const std::uint8_t byte : bytes) {
        if (current_.reply_length == 0) {
            return;
        }
        const std::size_t length = current_.reply_length + 4;
        if (heard_.size() == length) {
            heard_.erase(heard_.begin());
        }
        heard_.push_back(byte);
        if (matchReply(heard_, bytesOf(current_.command)[0], length).length > 0) {
            answered(Bytes(heard_).subspan(2, current_.reply_length), host);
            current_.reply_length = 0;
            due_s_ = now_s;
        }
    }
}

void SetUp::write(const Register& target) {
    steps_.push_back({fmt::format("\x02{:02X}{:06X}\r", target.address, target.value)});
}

void SetUp::writeAndCheck(const std::vector<Register>& registers) {
    for (const Register& target : registers) {
        write(target);
    }
    write({kControl0, 1});  // SPI_READ
    for (const Register& target : registers) {
        steps_.push_back({fmt::format("\x03{:02X}\r", target.address), kReplyWithinS, 3, target});
    }
}

bool SetUp::planNextStage(Host& host) {
    if (stage_ == Stage::Finish) {
        return false;
    }
    if (stage_ == Stage::Identify) {
        host.identity("model", model_);
        write({kControl0, 8});  // reset
        write({kControl0, 0});
        writeAndCheck(registersFor(model_));
        stage_ = Stage::Program;
    } else if (!differing_.empty() && rewrites_++ < kRewrites) {
        write({kControl0, 0});
        writeAndCheck(std::exchange(differing_, {}));
    } else {
        host.identity("registers", verdict());
        write({kControl0, 1});  // A read may have cleared SPI_READ, and frames need it.
        stage_ = Stage::Finish;
    }
    return true;
}

std::string SetUp::verdict() const {
    if (!readable_) {
        return "not confirmed: the board does not answer reads";
    }
    if (!differing_.empty()) {
        return fmt::format("not confirmed: {} read back wrong, first {:02X}", differing_.size(),
                           differing_.front().address);
    }
    return "confirmed";
}

void SetUp::answered(Bytes payload, Host& host) {
    if (current_.command == kAskModel) {
        model_ = "AFE" + printable(payload);
    } else if (current_.command == kAskFirmware) {
        host.identity("firmware", fmt::format("{}.{}", payload[0], payload[1]));
    } else {
        compare(littleEndian(payload, 0, 3));
    }
}

void SetUp::compare(std::uint32_t value) {
    readable_ = true;
    missed_reads_ = 0;
    const bool differs = value != current_.expected.value;
    if (differs) {
        differing_.push_back(current_.expected);
    }
    if (current_.expected.address == kPeriodCount) {
        const double rate_hz = 4e6 / (value + 1.0);
        const bool possible = rate_hz >= 62.5 && rate_hz <= 5000;
        wrong_rate_hz_ = differs && possible ? std::optional(rate_hz) : std::nullopt;
    }
}

void SetUp::unanswered() {
    differing_.push_back(current_.expected);
    if (++missed_reads_ == 2) {
        readable_ = false;
        differing_.clear();
        steps_.clear();
    }
}

}  // namespace pulsegate::drivers::afe44x0
