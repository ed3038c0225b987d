#include "formats/channel_choice.hpp"

#include <fmt/format.h>

#include "formats/strings.hpp"

namespace pulsegate::formats {
namespace {

bool namesAnotherSignal(const std::vector<std::string>& words) {
    return hasAnyOf(words,
                    {"ecg",  "ekg",     "eeg",     "emg",   "eog",         "eda",   "gsr",
                     "abp",  "art",     "pap",     "cvp",   "icp",         "cuff",  "pressure",
                     "resp", "co",      "flow",    "temp",  "temperature", "acc",   "accel",
                     "gyro", "ax",      "ay",      "az",    "mlii",        "mliii", "mcl",
                     "avr",  "avl",     "avf",     "ii",    "iii",         "lead",  "respiration",
                     "bpm",  "mmhg",    "quality", "sqi",   "status",      "flag",  "peaks",
                     "rate", "battery", "marker",  "event", "label",       "gain",  "current"});
}

bool isEcgLead(const std::vector<std::string>& words) {
    return !words.empty() && isOneOf(words.front(), {"i", "v"}) &&
           (words.size() == 1 || (words.size() == 2 && isDigit(words.back().front())));
}

class Chooser {
public:
    Chooser(std::string_view file, std::span<const FileChannel> channels)
        : file_(file), channels_(channels) {}

    std::vector<std::size_t> withRole(Role role) const {
        return where([&](const FileChannel& c) { return c.holds_samples && roleOf(c) == role; });
    }

    std::size_t named(std::string_view flag, const std::string& wanted) const {
        const std::string lower = lowerCase(trimmed(wanted));
        auto found = where([&](const FileChannel& c) { return lowerCase(c.name) == lower; });
        if (const auto number = parseWhole<std::size_t>(lower);
            found.empty() && number && *number >= 1 && *number <= channels_.size()) {
            found = {*number - 1};
        }
        if (found.empty()) {
            found = where([&](const FileChannel& c) {
                const auto bare = std::string_view(c.name).substr(0, c.name.find_first_of("(["));
                return lowerCase(trimmed(bare)) == lower;
            });
        }
        if (found.size() > 1) {
            refuse(fmt::format("{} {} fits several channels; give its number", flag, wanted));
        }
        if (found.empty()) {
            refuse(fmt::format("{} {} names no channel", flag, wanted));
        }
        if (!channels_[found.front()].holds_samples) {
            refuse(fmt::format("{} {} names a column that holds no samples", flag, wanted));
        }
        return found.front();
    }

    /// The other half of a red and infrared pair of which one flag was given.
    std::size_t partner(Role role, std::string_view flag) const {
        const auto found = withRole(role);
        if (found.size() != 1) {
            refuse(fmt::format("--red and --ir go together; give {} too", flag));
        }
        return found.front();
    }

    /// The best single channel of a file with no channel named as a PPG and no red and infrared
    /// pair.
    std::size_t fallback() const {
        for (const Role light : {Role::Infrared, Role::Red}) {
            if (const auto found = withRole(light); !found.empty()) {
                return found.front();
            }
        }
        const auto all = where([](const FileChannel& c) { return c.holds_samples; });
        const auto unknown = withRole(Role::Unknown);
        // Only an optical sensor has an ambient channel, and its others all see the same pulse.
        const auto ambient = withRole(Role::Ambient);
        if (!unknown.empty() &&
            (all.size() == 1 ||
             (!ambient.empty() && unknown.size() + ambient.size() == all.size()))) {
            return unknown.front();
        }
        refuse("no channel is plainly a PPG; choose with --ppg CHANNEL, or with --red and --ir");
    }

    [[noreturn]] void refuse(std::string_view cause) const {
        constexpr std::size_t kMostListed = 32;
        const auto all = where([](const FileChannel& c) { return c.holds_samples; });
        if (all.empty()) {
            throw ReadError(fmt::format("{}: no column holds samples", file_));
        }
        std::vector<std::string> list;
        for (const std::size_t i : std::span(all).first(std::min(all.size(), kMostListed))) {
            const std::string& name = channels_[i].name;
            list.push_back(fmt::format("{} {}", i + 1, name.empty() ? "(no name)" : excerpt(name)));
        }
        throw NeedsFlag(fmt::format("{}: {}. Its channels are {}{}", file_, cause,
                                    fmt::join(list, ", "),
                                    all.size() > kMostListed ? ", ..." : ""));
    }

private:
    template <typename Predicate>
    std::vector<std::size_t> where(Predicate fits) const {
        std::vector<std::size_t> found;
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            if (fits(channels_[i])) {
                found.push_back(i);
            }
        }
        return found;
    }

    std::string_view file_;
    std::span<const FileChannel> channels_;
};

using Choice = std::vector<std::pair<Channel, std::size_t>>;

Choice byFlags(const Chooser& chooser, const ReadOptions& options) {
    Choice choice;
    if (options.ppg) {
        choice.emplace_back(Channel::Pleth, chooser.named("--ppg", *options.ppg));
    }
    if (options.red || options.infrared) {
        const std::size_t red = options.red ? chooser.named("--red", *options.red)
                                            : chooser.partner(Role::Red, "--red");
        const std::size_t infrared = options.infrared ? chooser.named("--ir", *options.infrared)
                                                      : chooser.partner(Role::Infrared, "--ir");
        if (red == infrared) {
            chooser.refuse("--red and --ir must be different channels");
        }
        choice.emplace_back(Channel::Red, red);
        choice.emplace_back(Channel::Infrared, infrared);
    }
    return choice;
}

Choice byNames(const Chooser& chooser) {
    Choice choice;
    if (const auto pleth = chooser.withRole(Role::Pleth); !pleth.empty()) {
        choice.emplace_back(Channel::Pleth, pleth.front());
    }
    const auto red = chooser.withRole(Role::Red);
    const auto infrared = chooser.withRole(Role::Infrared);
    if (!red.empty() && !infrared.empty()) {
        // A pair from two sensors, or of raw and filtered light, gives a plausible wrong SpO2.
        if (red.size() > 1 || infrared.size() > 1) {
            chooser.refuse("several channels are red or infrared; choose with --red and --ir");
        }
        choice.emplace_back(Channel::Red, red.front());
        choice.emplace_back(Channel::Infrared, infrared.front());
    }
    if (choice.empty()) {
        choice.emplace_back(Channel::Pleth, chooser.fallback());
    }
    return choice;
}

}  // namespace

Role roleOf(const FileChannel& channel) {
    const auto words = wordsOf(channel.name);
    if (hasAnyOf(words, {"ambient", "amb"})) {
        return Role::Ambient;
    }
    if (namesAnotherSignal(words) || isEcgLead(words) ||
        isOneOf(lowerCase(channel.unit), {"mmhg", "kpa", "bpm", "g"})) {
        return Role::Other;
    }
    if (hasAnyOf(words,
                 {"ir", "nir", "infrared", "infra", "infrarot", "infrarouge", "infrarrojo"})) {
        return Role::Infrared;
    }
    if (hasAnyOf(words, {"red", "rot", "rouge", "rojo"})) {
        return Role::Red;
    }
    const bool says_pleth = std::ranges::any_of(words, [](const std::string& word) {
        return word.find("pleth") != std::string::npos || word.starts_with("ppg");
    });
    const bool says_pulse_wave =
        hasAnyOf(words, {"pulse", "spo"}) && hasAnyOf(words, {"wave", "waveform"});
    if (says_pleth || says_pulse_wave || hasAnyOf(words, {"bvp", "green", "pulsewave"})) {
        return Role::Pleth;
    }
    return hasAnyOf(words, {"spo", "sao"}) ? Role::Other : Role::Unknown;
}

std::vector<std::size_t> chooseChannels(std::string_view file,
                                        std::span<const FileChannel> channels,
                                        const ReadOptions& options, Description& description) {
    const Chooser chooser(file, channels);
    const bool has_flags = options.ppg || options.red || options.infrared;
    std::vector<std::size_t> indexes;
    for (const auto& [kind, index] : has_flags ? byFlags(chooser, options) : byNames(chooser)) {
        const std::string& name = channels[index].name;
        description.stream.add({.kind = kind});
        description.channel_names.push_back(name.empty() ? fmt::format("channel {}", index + 1)
                                                         : name);
        indexes.push_back(index);
    }
    return indexes;
}

}  // namespace pulsegate::formats
