#include "formats/sampled.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/device_values.hpp"
#include "formats/limits.hpp"
#include "formats/shapes.hpp"
#include "formats/strings.hpp"
#include "types/settings.hpp"

namespace pulsegate::formats {

void Sampled::choose(std::string format, const ChannelList& list, const ReadOptions& options) {
    description_.format = std::move(format);
    chosen_ = chooseChannels(list, options, description_);
    wave_count_ = description_.stream.channel_count;
    accel_by_flag_ = options.accel.has_value();
    mv_per_unit_ = statedScale(list[chosen_.front().index], options, "ecg", Quantity::Voltage);
}

void Sampled::setRate(std::string_view file, double rate_hz, std::string origin) {
    StreamInfo& stream = description_.stream;
    file_ = file;
    description_.file_rate_hz = rate_hz;
    description_.rate_origin = std::move(origin);
    if (waveCount() == 0) {
        stream.rate_hz = kListClockHz;
        stream.period_s =
            std::max(1.0, 1 / checkedValueRate(file, rate_hz, description_.rate_origin));
        return;
    }
    // The axes come last, so they are alone if they come first.
    const bool only_accel = stream.channels().front().kind == Channel::AccelX;
    checkedRate(file, rate_hz, description_.rate_origin, only_accel ? kMinAccelRateHz : kMinRateHz);
    rows_per_frame_ = static_cast<std::size_t>(std::ceil(rate_hz / kMaxRateHz));
    stream.rate_hz = rate_hz / static_cast<double>(rows_per_frame_);
    if (rows_per_frame_ > 1) {
        note(fmt::format("every {} samples were averaged, to give {:g} Hz", rows_per_frame_,
                         stream.rate_hz));
    }
}

void Sampled::checkShapes() {
    constexpr double kLookS = 120;
    const auto channels = description_.stream.channels();
    const bool has_accel = !channels.empty() && channels.back().kind == Channel::AccelZ;
    if (!has_accel && !chosen_.front().guessed) {
        return;
    }
    const double look_rows = kLookS * std::min(description_.file_rate_hz, kMaxRateHz);
    std::vector<double> rows(static_cast<std::size_t>(look_rows) * chosen_.size());
    rows.resize(fill(rows) * chosen_.size());
    ahead_.assign(rows.begin(), rows.end());
    if (has_accel) {
        checkGravity();
    } else {
        checkGuess();
    }
}

std::vector<double> Sampled::firstSamples(std::size_t wave) const {
    std::vector<double> samples;
    for (std::size_t at = wave; at < ahead_.size(); at += chosen_.size()) {
        samples.push_back(ahead_[at] * chosen_[wave].scale);
    }
    return samples;
}

void Sampled::checkGuess() {
    const double rate_hz = description_.file_rate_hz;
    const auto samples = firstSamples(0);
    const std::string& name = description_.channel_names.front();
    const std::size_t number = chosen_.front().index + 1;
    ChannelInfo& channel = description_.stream.channel_slots.front();
    const bool ramps = looksLikeCuff(samples, rate_hz);
    if (channel.kind == Channel::Cuff) {
        if (!ramps) {
            throw NeedsFlag(
                fmt::format("{0}: {1} states no unit, and does not fall or rise as a cuff's "
                            "pressure in mmHg does; "
                            "give --cuff {2}, with a unit such as --unit cuff=kPa, or --ppg {2}",
                            file_, excerpt(name), number));
        }
    } else if (ramps) {
        throw NeedsFlag(
            fmt::format("{0}: {1} falls or rises as a cuff's pressure does; give --cuff {2}, or "
                        "--ppg {2} if it is a pulse wave",
                        file_, excerpt(name), number));
    } else if (rate_hz >= kMinEcgRateHz && looksLikeEcg(samples, rate_hz)) {
        note(fmt::format("{} was taken for an ECG by its shape; --ppg {} overrules that", name,
                         number));
        channel = ecgChannel(name, mv_per_unit_.has_value(), description_);
        description_.channel_uses.front() = nameOf(Channel::Ecg);
        chosen_.front().scale = mv_per_unit_.value_or(1);
    }
}

void Sampled::checkGravity() {
    const std::size_t x = waveCount() - 3;
    const auto size_g = steadyAcceleration(firstSamples(x), firstSamples(x + 1),
                                           firstSamples(x + 2), description_.file_rate_hz);
    if (!size_g || (*size_g > 0.5 && *size_g < 2)) {
        return;
    }
    const std::string cause = fmt::format(
        "the acceleration has a steady part of {:.2g} g, where gravity gives 1. Steps cannot be "
        "counted in linear acceleration, so record it with gravity; or if the unit is wrong, give "
        "it with --unit accel=UNIT",
        *size_g);
    if (accel_by_flag_ || x == 0) {
        throw NeedsFlag(fmt::format("{}: {}", file_, cause));
    }
    note("no steps: " + cause);
    description_.stream.channel_count = x;
    for (auto* list : {&description_.channel_names, &description_.channel_uses}) {
        const auto first = list->begin() + static_cast<std::ptrdiff_t>(x);
        list->erase(first, first + 3);
    }
}

std::size_t Sampled::fill(std::span<double> rows) {
    const std::size_t width = chosen_.size();
    const auto kept = std::min(std::ssize(ahead_), std::ssize(rows));
    std::copy_n(ahead_.begin(), kept, rows.begin());
    ahead_.erase(ahead_.begin(), ahead_.begin() + kept);
    std::size_t filled = static_cast<std::size_t>(kept) / width;
    for (std::size_t count = 1; count > 0 && filled * width < rows.size(); filled += count) {
        count = readChosen(rows.subspan(filled * width));
    }
    return filled;
}

std::size_t Sampled::read(std::span<double> values) {
    constexpr std::size_t kValueRowsPerRead = 1024;
    const std::size_t width = chosen_.size();
    const std::size_t waves = description_.stream.channel_count;
    const std::size_t wanted =
        waves > 0 ? values.size() / waves * rows_per_frame_ : kValueRowsPerRead;
    rows_.resize(wanted * width);
    const std::size_t rows = fill(rows_);
    const std::uint64_t first_frame = frameAt(rows_read_);
    const std::size_t frames = rows / rows_per_frame_;
    for (std::size_t wave = 0; wave < waves; ++wave) {
        const double scale = chosen_[wave].scale / static_cast<double>(rows_per_frame_);
        for (std::size_t frame = 0; frame < frames; ++frame) {
            double sum = 0;
            for (std::size_t row = 0; row < rows_per_frame_; ++row) {
                sum += rows_[(frame * rows_per_frame_ + row) * width + wave];
            }
            values[frame * waves + wave] = sum * scale;
        }
    }
    reportValues(frames * rows_per_frame_);
    rows_read_ += frames * rows_per_frame_;
    return frameAt(rows_read_) - first_frame;
}

std::uint64_t Sampled::frameAt(std::uint64_t row) const {
    return waveCount() > 0
               ? row / rows_per_frame_
               : std::llround(static_cast<double>(row) / description_.file_rate_hz * kListClockHz);
}

void Sampled::reportValues(std::size_t rows) {
    const StreamInfo& stream = description_.stream;
    const std::size_t width = chosen_.size();
    reports_.clear();
    for (std::size_t row = 0; row < rows && width > waveCount(); ++row) {
        const double time_s = static_cast<double>(rows_read_ + row) / description_.file_rate_hz;
        if (time_s >= next_reading_s_) {
            next_reading_s_ = std::floor(time_s) + 1;
            const auto cells = std::span(rows_).subspan(row * width, width).subspan(waveCount());
            reports_.push_back(
                {frameAt(rows_read_ + row), readingOf(stream.reports_spo2 ? cells.front() : NAN,
                                                      stream.reports_pulse ? cells.back() : NAN)});
        }
    }
}

}  // namespace pulsegate::formats
