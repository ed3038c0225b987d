// TI's AFE4400 and AFE4490 evaluation boards: "Message Communication Protocol v4.0", and the
// AFE4490 datasheet SBAS602H for the registers.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <string>
#include <utility>

#include "drivers/bytes.hpp"
#include "drivers/describe.hpp"
#include "drivers/framing.hpp"

namespace pulsegate::drivers {
namespace {

constexpr double kRateHz = 500;
constexpr std::size_t kFrameLength = 22;
constexpr unsigned kCodeBits = 22;
constexpr std::int32_t kMaxCode = (1 << (kCodeBits - 1)) - 1;
constexpr StreamInfo kStreamInfo =
    waveStream(kRateHz, {{Channel::Red, -kMaxCode - 1, kMaxCode},
                         {Channel::Infrared, -kMaxCode - 1, kMaxCode},
                         {Channel::RedAmbient, -kMaxCode - 1, kMaxCode},
                         {Channel::InfraredAmbient, -kMaxCode - 1, kMaxCode}});

// No command may hold the byte 05, which enters the bootloader, or 00, which hides its end.
constexpr std::string_view kStop = "\x06\r";
constexpr std::string_view kAskModel = "\x04\r";
constexpr std::string_view kAskFirmware = "\x07\r";
constexpr char kReadRegister = 0x03;

/// The three generations of firmware count frames in ASCII, in binary, or as a power of two.
enum class Start : std::uint8_t { Ascii, Binary, Exponent };
constexpr std::array<std::string_view, 3> kStartCommands{"\x01*00000000\r",
                                                         "\x01*\x7F\x7F\x7F\x7F\r", "\x01*1F\r"};

/// The firmware takes one command from each USB read and drops the rest.
constexpr double kCommandPauseS = 0.01;
constexpr double kDrainS = 0.1;
constexpr double kReplyWithinS = 0.25;
constexpr double kFirstFramesWithinS = 0.6;
constexpr double kSilenceS = 2;
constexpr double kRetryAfterS = 2;
constexpr int kRewrites = 2;
/// The analogue side settles for a second.
constexpr std::uint64_t kSettlingFrames = 500;

struct Register {
    unsigned address = 0;
    std::uint32_t value = 0;
};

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

/// Frames and replies alike are the command's code, 02, a payload, and 03 0D.
Match matchReply(Bytes head, std::uint8_t code, std::size_t length) {
    if (!mayBeginWith(head, {code, 0x02})) {
        return kNoMatch;
    }
    if (head.size() < length) {
        return kIncomplete;
    }
    return frameIf(head[length - 2] == 0x03 && head[length - 1] == 0x0D, length);
}

Match matchFrame(Bytes head) {
    return matchReply(head, 0x01, kFrameLength);
}

Match matchModel(Bytes head) {
    return mayBeginWith(head, {0x04, 0x02, '4', '4'}) ? matchReply(head, 0x04, 8) : kNoMatch;
}

/// Stops, identifies and programs the board, one command at a time.
class SetUp {
public:
    explicit SetUp(double now_s) : due_s_(now_s) {
        // A start that an earlier host left half sent takes the first stop for its own end.
        steps_ = {{std::string(kStop), kDrainS},
                  {std::string(kStop), kDrainS},
                  {std::string(kAskModel), kReplyWithinS, 4},
                  {std::string(kAskFirmware), kReplyWithinS, 2}};
    }

    double dueS() const { return due_s_; }
    /// The rate that the board keeps to, if that is known to differ from ours.
    std::optional<double> wrongRateHz() const { return wrong_rate_hz_; }

    /// Sends the next command; false when none is left.
    bool advance(double now_s, Host& host) {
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

    void receive(Bytes bytes, double now_s, Host& host) {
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

private:
    struct Step {
        std::string command;
        double wait_s = kCommandPauseS;
        std::size_t reply_length = 0;
        Register expected;
    };
    enum class Stage : std::uint8_t { Identify, Program, Finish };

    void write(const Register& target) {
        steps_.push_back({fmt::format("\x02{:02X}{:06X}\r", target.address, target.value)});
    }

    void writeAndCheck(const std::vector<Register>& registers) {
        for (const Register& target : registers) {
            write(target);
        }
        write({kControl0, 1});  // SPI_READ
        for (const Register& target : registers) {
            steps_.push_back(
                {fmt::format("\x03{:02X}\r", target.address), kReplyWithinS, 3, target});
        }
    }

    bool planNextStage(Host& host) {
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

    std::string verdict() const {
        if (!readable_) {
            return "not confirmed: the board does not answer reads";
        }
        if (!differing_.empty()) {
            return fmt::format("not confirmed: {} read back wrong, first {:02X}", differing_.size(),
                               differing_.front().address);
        }
        return "confirmed";
    }

    void answered(Bytes payload, Host& host) {
        if (current_.command == kAskModel) {
            model_ = "AFE" + printable(payload);
        } else if (current_.command == kAskFirmware) {
            host.identity("firmware", fmt::format("{}.{}", payload[0], payload[1]));
        } else {
            compare(littleEndian(payload, 0, 3));
        }
    }

    void compare(std::uint32_t value) {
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

    void unanswered() {
        differing_.push_back(current_.expected);
        if (++missed_reads_ == 2) {
            readable_ = false;
            differing_.clear();
            steps_.clear();
        }
    }

    std::deque<Step> steps_;
    Step current_;
    double due_s_;
    Stage stage_ = Stage::Identify;
    std::vector<std::uint8_t> heard_;
    std::string model_ = "unknown";
    std::vector<Register> differing_;
    int rewrites_ = 0;
    int missed_reads_ = 0;
    bool readable_ = false;
    std::optional<double> wrong_rate_hz_;
};

class Afe44x0 final : public FramedDriver {
public:
    Afe44x0() : FramedDriver({matchFrame, 2, kFrameLength, kRateHz}) {}

    void start(double now_s, Host& host) override {
        phase_ = Phase::SettingUp;
        set_up_ = SetUp(now_s);
        set_up_.advance(now_s, host);
    }

    void receive(Endpoint endpoint, Bytes bytes, double now_s, Host& host) override {
        if (phase_ == Phase::SettingUp) {
            set_up_.receive(bytes, now_s, host);
        } else if (phase_ == Phase::Capturing) {
            bytes_since_start_ += bytes.size();
            FramedDriver::receive(endpoint, bytes, now_s, host);
        }
    }

    std::optional<double> wakeAtS() const override {
        return phase_ == Phase::SettingUp ? set_up_.dueS() : due_s_;
    }

    void wake(double now_s, Host& host) override {
        if (now_s < wakeAtS()) {
            return;
        }
        switch (phase_) {
            case Phase::SettingUp:
                return continueSetUp(now_s, host);
            case Phase::Stopping:
                return capture(now_s, host);
            case Phase::Capturing:
                return silent(now_s, host);
            case Phase::Resting:
                return start(now_s, host);
        }
    }

    void stop(Host& host) override { host.send(kStream, bytesOf(kStop)); }

private:
    enum class Phase : std::uint8_t { Resting, SettingUp, Stopping, Capturing };

    void continueSetUp(double now_s, Host& host) {
        if (set_up_.advance(now_s, host)) {
            return;
        }
        if (const auto rate_hz = set_up_.wrongRateHz()) {
            rest(fmt::format("The board stays at {:.1f} Hz instead of 500 Hz.", *rate_hz), now_s,
                 host);
        } else {
            start_ = Start::Ascii;
            capture(now_s, host);
        }
    }

    void capture(double now_s, Host& host) {
        restartFraming();
        phase_ = Phase::Capturing;
        due_s_ = now_s + kFirstFramesWithinS;
        bytes_since_start_ = 0;
        frames_since_start_ = 0;
        lit_ = false;
        delivering_ = false;
        host.send(kStream, bytesOf(kStartCommands[static_cast<std::size_t>(start_)]));
    }

    void silent(double now_s, Host& host) {
        if (frames_since_start_ > 0) {
            host.problem(lit_ ? "The board has stopped sending; it is being set up again."
                              : "The board sends only zeros; it is being set up again.");
            start(now_s, host);
        } else if (start_ == Start::Exponent) {
            rest("The board sends no frames after any of the three start commands.", now_s, host);
        } else {
            // Firmware that counts in powers of two takes our zero for a single frame.
            const bool one_frame = bytes_since_start_ == kFrameLength;
            start_ = one_frame || start_ == Start::Binary ? Start::Exponent : Start::Binary;
            stop(host);
            phase_ = Phase::Stopping;
            due_s_ = now_s + kDrainS;
        }
    }

    void rest(std::string_view why, double now_s, Host& host) {
        host.problem(why);
        phase_ = Phase::Resting;
        due_s_ = now_s + kRetryAfterS;
    }

    void decode(Bytes frame, double now_s, Host& host) override {
        std::array<std::int32_t, 6> codes{};
        for (std::size_t i = 0; i < codes.size(); ++i) {
            codes[i] = signExtend(littleEndian(frame, 2 + 3 * i, 3), kCodeBits);
        }
        lit_ = lit_ || codes != decltype(codes){};
        if (lit_ || frames_since_start_ == 0) {
            due_s_ = now_s + kSilenceS;
        }
        const bool damaged = contradictsItself(codes);
        if (++frames_since_start_ <= kSettlingFrames || !lit_) {
            return;
        }
        if (!std::exchange(delivering_, true) && last_delivery_s_) {
            const double frames = std::round((now_s - *last_delivery_s_) * kRateHz);
            host.gap(static_cast<std::uint64_t>(std::max(frames - 1, 1.0)));
        }
        last_delivery_s_ = now_s;
        std::array counts{codes[0], codes[2], codes[1], codes[3]};
        if (damaged) {
            counts.fill(kMissingCount);
        }
        host.frame(counts);
    }

    /// The last two codes are differences of the first four. They serve as a checksum, but only
    /// while the board has shown that it keeps to that.
    bool contradictsItself(const std::array<std::int32_t, 6>& codes) {
        const auto holds = [](std::int32_t led, std::int32_t ambient, std::int32_t difference) {
            constexpr int kRounding = 4;
            const auto error = static_cast<std::uint32_t>(led - ambient - difference);
            return std::abs(signExtend(error, kCodeBits)) <= kRounding ||
                   std::abs(difference) >= kMaxCode;
        };
        const bool consistent =
            holds(codes[0], codes[1], codes[4]) && holds(codes[2], codes[3], codes[5]);
        const bool trusted = consistency_ >= 100;
        consistency_ = std::clamp(consistency_ + (consistent ? 1 : -10), 0, 200);
        return trusted && !consistent;
    }

    Phase phase_ = Phase::Resting;
    SetUp set_up_{0};
    Start start_ = Start::Ascii;
    double due_s_ = 0;
    std::uint64_t bytes_since_start_ = 0;
    std::uint64_t frames_since_start_ = 0;
    bool lit_ = false;
    bool delivering_ = false;
    std::optional<double> last_delivery_s_;
    int consistency_ = 0;
};

}  // namespace

DriverInfo tiAfe44x0() {
    return {.name = "ti-afe44x0",
            .description = "TI AFE4400 or AFE4490 evaluation board, raw red and infrared light",
            .serial = SerialSettings{.baud = 230400},
            .spp = true,
            .stream = fixedStream<kStreamInfo>,
            .create = make<Afe44x0>,
            // The board is native USB and ignores the baud rate, so the commonest one serves.
            .signatures = {
                {{}, matchFrame, 50, 6000},
                {{}, matchModel, 0, 0, {bytesOf(kStop), bytesOf(kStop), bytesOf(kAskModel)}}}};
}

}  // namespace pulsegate::drivers
