#include "drivers/pulsegate/commands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/pulsegate/send.hpp"

namespace pulsegate::drivers {
namespace {

using wire::Verb;

constexpr double kAnswerWithinS = 6;
constexpr std::size_t kMaxWaiting = 8;

struct Spelling {
    std::string_view verb;
    std::string_view argument;
    Verb code;
    std::uint8_t value;
};

template <typename Enum>
constexpr std::uint8_t byteOf(Enum value) {
    return static_cast<std::uint8_t>(value);
}

constexpr auto kSpellings = std::to_array<Spelling>({
    {"measure", "continuous", Verb::Start, byteOf(wire::Activity::Monitoring)},
    {"measure", "spo2", Verb::Start, byteOf(wire::Activity::Spo2)},
    {"measure", "stress", Verb::Start, byteOf(wire::Activity::Stress)},
    {"measure", "stop", Verb::Start, byteOf(wire::Activity::Idle)},
    {"mode", "ppg", Verb::SetMode, byteOf(wire::Mode::Ppg)},
    {"mode", "ecg", Verb::SetMode, byteOf(wire::Mode::Ecg)},
    {"mode", "both", Verb::SetMode, byteOf(wire::Mode::Both)},
    {"output", "raw", Verb::SetOutput, byteOf(wire::Output::Raw)},
    {"output", "values", Verb::SetOutput, byteOf(wire::Output::Values)},
    {"occlusion", "start", Verb::Occlude, 0},
    {"occlusion", "abort", Verb::Release, 0},
});

std::string notACommand(std::string_view verb, std::string_view argument) {
    std::string known;
    for (const Spelling& spelling : kSpellings) {
        known +=
            fmt::format("{}{} {}", known.empty() ? "" : ", ", spelling.verb, spelling.argument);
    }
    return fmt::format("the wearable has no command \"{} {}\"; it has {}", verb, argument, known);
}

std::string_view explain(wire::Refusal refusal) {
    switch (refusal) {
        case wire::Refusal::BatteryLow:
            return "its battery is low";
        case wire::Refusal::NoBand:
            return "it has no band";
        case wire::Refusal::BandUncalibrated:
            return "its band's force is not calibrated";
        case wire::Refusal::BandResting:
            return "the finger must rest between cycles";
        case wire::Refusal::NeedsPulseWave:
            return "that needs the pulse wave, with a finger in the sensor";
        case wire::Refusal::BandRunning:
            return "an occlusion cycle is running";
        case wire::Refusal::BandNotSlack:
            return "its band's force does not read zero";
        case wire::Refusal::ButtonHeld:
            return "one of its buttons is held or stuck";
        default:
            return "its firmware does not know that command";
    }
}

}  // namespace

std::optional<std::string> WearableCommands::submit(std::string_view verb,
                                                    std::string_view argument, Host& host) {
    const auto* spelling = std::ranges::find_if(kSpellings, [&](const Spelling& known) {
        return known.verb == verb && known.argument == argument;
    });
    if (spelling == kSpellings.end()) {
        return notACommand(verb, argument);
    }
    if (spelling->code == Verb::Release) {
        expire("was overtaken by the abort", host);
        // The wearable obeys this one whatever its id, so it need not have been heard from.
        last_id_ = last_id_.value_or(0);
    }
    if (!last_id_) {
        return "the wearable has not been heard from yet";
    }
    if (waiting_.size() == kMaxWaiting) {
        return "the wearable has not answered the earlier commands yet";
    }
    waiting_.push_back(
        {{0, spelling->code, spelling->value}, fmt::format("{} {}", verb, argument)});
    if (waiting_.size() == 1) {
        sendFirst(host);
    }
    return std::nullopt;
}

void WearableCommands::sendFirst(Host& host) {
    last_id_ = static_cast<std::uint8_t>(*last_id_ % 255 + 1);
    waiting_.front().command.id = *last_id_;
    first_sent_s_ = last_status_s_;
    sendToWearable(waiting_.front().command, boot_id_, host);
}

void WearableCommands::status(const wire::Status& status, double now_s, Host& host) {
    last_status_s_ = now_s;
    if (waiting_.empty()) {
        last_id_ = last_id_.value_or(status.command_id);
    } else if (status.command_id == waiting_.front().command.id) {
        if (status.refusal != wire::Refusal::None) {
            host.problem(fmt::format("The wearable refused \"{}\": {}.", waiting_.front().text,
                                     explain(status.refusal)));
        }
        waiting_.pop_front();
        if (!waiting_.empty()) {
            sendFirst(host);
        }
    } else if (now_s >= *deadlineS()) {
        expire("got no answer", host);
    } else {
        sendToWearable(waiting_.front().command, boot_id_, host);
    }
}

std::optional<double> WearableCommands::deadlineS() const {
    return waiting_.empty() ? std::nullopt : std::optional(first_sent_s_ + kAnswerWithinS);
}

void WearableCommands::expire(std::string_view why, Host& host) {
    for (const Waiting& lost : waiting_) {
        host.problem(fmt::format("The wearable's command \"{}\" {}.", lost.text, why));
    }
    waiting_.clear();
}

}  // namespace pulsegate::drivers
