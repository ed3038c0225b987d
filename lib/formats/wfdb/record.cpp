#include "formats/wfdb/record.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/channel_choice.hpp"
#include "formats/limits.hpp"
#include "formats/strings.hpp"
#include "formats/warnings.hpp"
#include "formats/wfdb/header.hpp"
#include "formats/wfdb/signal_reader.hpp"

namespace pulsegate::formats::wfdb {
namespace {

constexpr std::string_view kNoSignals = "~";

/// Reads a single-segment record as one segment whose length is that of its signal files.
class Record final : public Recording {
public:
    Record(Header header, const ReadOptions& options)
        : header_(std::move(header)), layout_(layout()) {
        std::vector<FileChannel> channels;
        channels.reserve(layout_.size());
        for (const Signal& signal : layout_) {
            channels.push_back({signal.name, signal.unit});
        }
        description_.format = "WFDB";
        chosen_ = chooseChannels(header_.path.string(), channels, options, description_);
        setRate(options);
        readers_.resize(chosen_.size());
        if (header_.segments.empty()) {
            for (std::size_t i = 0; i < chosen_.size(); ++i) {
                readers_[i] = std::make_unique<SignalReader>(header_, chosen_[i]);
            }
        }
    }

    const Description& description() const override { return description_; }
    std::vector<std::string> warnings() const override { return warnings_.list(); }

    std::size_t read(std::span<double> values) override {
        const std::size_t room = values.size() / chosen_.size();
        if (header_.segments.empty()) {
            return readSignals(values, room);
        }
        while (segment_samples_left_ == 0) {
            if (next_segment_ == header_.segments.size()) {
                return 0;
            }
            openSegment(header_.segments[next_segment_++]);
        }
        // What a segment lacks is a gap, so that the later ones keep their time.
        const std::size_t frames = std::min<std::uint64_t>(room, segment_samples_left_);
        if (readSignals(values, frames) < frames &&
            static_cast<double>(segment_samples_left_) >
                kMaxWfdbGapS * description_.stream.rate_hz) {
            fail(fmt::format("segment {} leaves a gap of more than {} days, which is the limit",
                             next_segment_, kMaxWfdbGapS / 86400));
        }
        segment_samples_left_ -= frames;
        return frames;
    }

private:
    /// The record's signals: its own, or those of its first segment that is not a gap.
    std::vector<Signal> layout() const {
        const auto first = std::ranges::find_if(
            header_.segments, [](const Segment& segment) { return segment.record != kNoSignals; });
        auto signals = first == header_.segments.end() ? header_.signals : headerOf(*first).signals;
        if (signals.empty()) {
            fail("the record has no signals");
        }
        return signals;
    }

    void setRate(const ReadOptions& options) {
        samples_per_frame_ = layout_[chosen_.front()].samples_per_frame;
        for (const std::size_t index : chosen_) {
            if (layout_[index].samples_per_frame != samples_per_frame_) {
                throw NeedsFlag(
                    fmt::format("{}: {} and {} have different sample rates; choose one with --ppg",
                                header_.path.string(), excerpt(layout_[chosen_.front()].name),
                                excerpt(layout_[index].name)));
            }
        }
        if (!options.rate_hz && !header_.frame_rate_hz) {
            throw NeedsFlag(
                fmt::format("{}: the header states no sample rate; give it with --rate HZ",
                            header_.path.string()));
        }
        const double stated_hz =
            header_.frame_rate_hz.value_or(0) * static_cast<double>(samples_per_frame_);
        description_.rate_origin = options.rate_hz ? "--rate" : "header";
        description_.stream.rate_hz = checkedRate(
            header_.path.string(), options.rate_hz.value_or(stated_hz), description_.rate_origin);
        if (header_.frame_rate_hz && description_.stream.rate_hz != stated_hz) {
            warnings_.add(fmt::format("{}: --rate overrides the header's {:g} Hz",
                                      header_.path.string(), stated_hz));
        }
    }

    Header headerOf(const Segment& segment) const {
        Header header = readHeader(header_.path.parent_path() / (segment.record + ".hea"));
        if (!header.segments.empty()) {
            fail(fmt::format("segment {} has segments of its own", excerpt(segment.record)));
        }
        return header;
    }

    void openSegment(const Segment& segment) {
        segment_samples_left_ = segment.frames * samples_per_frame_;
        std::ranges::fill(readers_, nullptr);
        if (segment.record == kNoSignals || segment.frames == 0) {
            return;
        }
        Header header = headerOf(segment);
        header.frames = segment.frames;
        for (std::size_t i = 0; i < chosen_.size(); ++i) {
            const auto index = findIn(header, chosen_[i]);
            if (!index) {
                continue;
            }
            if (header.signals[*index].samples_per_frame != samples_per_frame_ ||
                (header.frame_rate_hz && header_.frame_rate_hz &&
                 header.frame_rate_hz != header_.frame_rate_hz)) {
                fail(fmt::format("the sample rate changes in segment {}", excerpt(segment.record)));
            }
            readers_[i] = std::make_unique<SignalReader>(header, *index);
        }
    }

    /// A segment may hold any of the signals in any order. Namesakes are told apart by their order.
    std::optional<std::size_t> findIn(const Header& segment, std::size_t layout_index) const {
        const std::string& name = layout_[layout_index].name;
        auto earlier =
            std::ranges::count(std::span(layout_).first(layout_index), name, &Signal::name);
        for (std::size_t i = 0; i < segment.signals.size(); ++i) {
            if (segment.signals[i].name == name && earlier-- == 0) {
                return segment.signals[i].format == 0 ? std::nullopt : std::optional(i);
            }
        }
        return std::nullopt;
    }

    /// Fills `frames` frames, with NaN past a signal's end. Returns the length of the longest
    /// signal.
    std::size_t readSignals(std::span<double> values, std::size_t frames) {
        const std::size_t width = readers_.size();
        std::size_t longest = 0;
        for (std::size_t i = 0; i < width && frames > 0; ++i) {
            std::size_t count = 0;
            if (readers_[i]) {
                count = readers_[i]->read(&values[i], width, frames);
                if (auto fault = readers_[i]->fault()) {
                    warnings_.add(std::move(*fault));
                }
            }
            longest = std::max(longest, count);
            for (; count < frames; ++count) {
                values[count * width + i] = NAN;
            }
        }
        return longest;
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw ReadError(fmt::format("{}: {}", header_.path.string(), cause));
    }

    Header header_;
    std::vector<Signal> layout_;
    Description description_;
    std::vector<std::size_t> chosen_;
    std::size_t samples_per_frame_ = 1;
    /// One for each chosen signal, null where the current segment lacks it.
    std::vector<std::unique_ptr<SignalReader>> readers_;
    std::size_t next_segment_ = 0;
    std::uint64_t segment_samples_left_ = 0;
    Warnings warnings_;
};

}  // namespace

std::optional<std::filesystem::path> findHeader(const std::filesystem::path& path) {
    const std::string extension = lowerCase(path.extension().string());
    if (extension == ".hea") {
        return path;
    }
    std::error_code ignored;
    std::filesystem::path header = path;
    if (extension == ".dat" || extension == ".mat") {
        header.replace_extension(".hea");
    } else if (!std::filesystem::is_regular_file(path, ignored)) {
        header += ".hea";
    } else {
        return std::nullopt;
    }
    return std::filesystem::exists(header, ignored) ? std::optional(header) : std::nullopt;
}

std::unique_ptr<Recording> openRecord(const std::filesystem::path& header_path,
                                      const ReadOptions& options) {
    return std::make_unique<Record>(readHeader(header_path), options);
}

}  // namespace pulsegate::formats::wfdb
