#include "formats/chosen_channels.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/ecg_unit.hpp"
#include "formats/strings.hpp"
#include "types/settings.hpp"

namespace pulsegate::formats {

std::optional<double> statedScale(const FileChannel& channel, const ReadOptions& options,
                                  std::string_view what, Quantity quantity) {
    if (const auto size = unitByFlag(options, what)) {
        return size;
    }
    return channel.measures(quantity) ? std::optional(channel.knownUnit()->size) : std::nullopt;
}

ChannelInfo ecgChannel(std::string_view name, bool in_mv, Description& description) {
    if (!in_mv) {
        description.notes.push_back(fmt::format(
            "{} states no voltage, so it has no amplitudes in mV; --unit ecg=mV gives one", name));
    }
    return {.kind = Channel::Ecg, .units_per_count = in_mv ? 1 : kUnknownUnit};
}

bool tooSlowForEcg(const FileChannel& channel) {
    return channel.rate_hz && *channel.rate_hz < kMinEcgRateHz;
}

std::optional<double> ChosenChannels::statedScale(std::size_t index, std::string_view what,
                                                  Quantity quantity) const {
    return formats::statedScale(list_[index], options_, what, quantity);
}

void ChosenChannels::addEcg(std::size_t index) {
    if (tooSlowForEcg(list_[index])) {
        list_.refuse(fmt::format("{} has {:.4g} samples a second, and an ECG needs {}",
                                 excerpt(list_.nameOf(index)), *list_[index].rate_hz,
                                 kMinEcgRateHz));
    }
    const auto scale = statedScale(index, "ecg", Quantity::Voltage);
    description_.stream.add(ecgChannel(list_.nameOf(index), scale.has_value(), description_));
    enter(nameOf(Channel::Ecg), index, scale.value_or(1));
}

void ChosenChannels::addCuff(std::size_t index) {
    const auto scale = statedScale(index, "cuff", Quantity::Pressure);
    if (!scale && list_[index].knownUnit()) {
        list_.refuse(
            fmt::format("{} is not in a unit of pressure; give one, as in --unit cuff=0.25mmHg",
                        excerpt(list_.nameOf(index))));
    }
    if (!scale) {
        note(fmt::format("{} states no unit and was taken as mmHg", list_.nameOf(index)));
    }
    add(Channel::Cuff, index, scale.value_or(1));
}

/// The mean of an acceleration is gravity, whose size shows the unit.
std::optional<double> ChosenChannels::scaleByGravity(const Axes& axes) {
    const auto mean = [&](std::size_t axis) { return list_[axes[axis]].mean.value_or(NAN); };
    for (const std::string_view unit : {"g", "m/s2", "mg"}) {
        const double size = parseUnit(unit)->size;
        if (std::abs(std::hypot(mean(0), mean(1), mean(2)) * size - 1) < 0.3) {
            note(fmt::format("the acceleration states no unit, and gravity shows it to be {}",
                             unit));
            return size;
        }
    }
    return std::nullopt;
}

void ChosenChannels::addAccel(const Axes& axes, bool needed) {
    auto common = statedScale(axes[0], "accel", Quantity::Acceleration);
    common = common ? common : scaleByGravity(axes);
    if (!common && needed) {
        list_.refuse(
            "the acceleration states no unit, and its mean is not gravity in g, mg or m/s2. "
            "Steps need gravity; if it is included, give the unit, as in --unit "
            "accel=0.000061g");
    }
    const std::array kinds{Channel::AccelX, Channel::AccelY, Channel::AccelZ};
    for (std::size_t i = 0; common && i < axes.size(); ++i) {
        add(kinds[i], axes[i],
            statedScale(axes[i], "accel", Quantity::Acceleration).value_or(*common));
    }
}

void ChosenChannels::add(Channel kind, std::size_t index, double scale) {
    description_.stream.add({.kind = kind});
    enter(nameOf(kind), index, scale);
}

void ChosenChannels::addValue(std::string_view use, std::size_t index, bool StreamInfo::* reports) {
    description_.stream.*reports = true;
    description_.stream.reports_like_ours |= list_[index].uncalibrated;
    enter(use, index, 1);
}

void ChosenChannels::enter(std::string_view use, std::size_t index, double scale) {
    description_.channel_names.push_back(list_.nameOf(index));
    description_.channel_uses.emplace_back(use);
    chosen_.push_back({index, scale});
}

void ChosenChannels::noteTheRest() {
    constexpr std::size_t kMostNamed = 8;
    std::vector<std::string> rest;
    for (const std::size_t index : list_.all()) {
        if (std::ranges::count(chosen_, index, &Chosen::index) == 0 && rest.size() <= kMostNamed) {
            rest.push_back(rest.size() < kMostNamed ? list_.nameOf(index) : "and more");
        }
    }
    if (!rest.empty()) {
        note(fmt::format("not read: {}", fmt::join(rest, ", ")));
    }
}

void ChosenChannels::note(std::string text) {
    description_.notes.push_back(std::move(text));
}

}  // namespace pulsegate::formats
