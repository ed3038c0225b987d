#include "formats/wfdb/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/length_guard.hpp"
#include "formats/limits.hpp"
#include "formats/recording.hpp"
#include "formats/strings.hpp"
#include "formats/text/line_reader.hpp"

namespace pulsegate::formats::wfdb {
namespace {

// These keep every product of a length and a frame size within 64 bits.
constexpr std::uint64_t kMaxFrames = 1ULL << 40;
constexpr std::size_t kMaxSamplesPerFrame = 4096;

/// Removes from `text`, and returns, what stands before the first of `marks`.
std::string_view takeUntil(std::string_view& text, std::string_view marks) {
    const std::string_view head = text.substr(0, text.find_first_of(marks));
    text.remove_prefix(head.size());
    return head;
}

bool skip(std::string_view& text, char mark) {
    const bool found = text.starts_with(mark);
    text.remove_prefix(found ? 1 : 0);
    return found;
}

/// What a segment lacks is a gap, so a record that is too long shows before any of it is read.
void checkSegmentsLength(const Header& header) {
    const double rate_hz = header.frame_rate_hz.value_or(0);
    if (rate_hz <= 0) {
        return;
    }
    double length_s = 0;
    for (const Segment& segment : header.segments) {
        // A single gap that is too long is refused later, by its number.
        length_s += std::min(static_cast<double>(segment.frames) / rate_hz, kMaxSignalGapS);
    }
    checkLength(header.path.string(), length_s);
}

class Parser {
public:
    explicit Parser(const std::filesystem::path& path) : path_(path), lines_(Source::plain(path)) {}

    Header parse() {
        Header header{.path = path_};
        nextLine("the record line");
        std::string_view name = field();
        takeUntil(name, "/");
        const auto segments = skip(name, '/') ? count(name, "number of segments", kMaxFrames) : 0;
        const auto signals = count(field(), "number of signals", kMaxFileChannels);
        if (std::string_view rate = field(); !rate.empty()) {
            header.frame_rate_hz = number<double>(takeUntil(rate, "/("), "sample rate");
        }
        if (const std::string_view frames = field(); !frames.empty()) {
            header.frames = count(frames, "length", kMaxFrames);
        }
        while (header.segments.size() < segments) {
            nextLine(fmt::format("segment {} of {}", header.segments.size() + 1, segments));
            const std::string record(field());
            header.segments.push_back({record, count(field(), "segment length", kMaxFrames)});
        }
        checkSegmentsLength(header);
        while (segments == 0 && header.signals.size() < signals) {
            nextLine(fmt::format("signal {} of {}", header.signals.size() + 1, signals));
            header.signals.push_back(signal());
        }
        return header;
    }

private:
    Signal signal() {
        Signal signal{.file = std::string(field())};
        parseStorage(field(), signal);
        const std::optional<double> baseline = parseScale(field(), signal);
        optionalInteger("resolution");
        const std::int64_t zero = optionalInteger("ADC zero").value_or(0);
        signal.baseline = baseline.value_or(static_cast<double>(zero));
        signal.first_value = optionalInteger("first value").value_or(zero);
        if (const auto checksum = optionalInteger("checksum")) {
            signal.checksum = static_cast<std::uint16_t>(*checksum);
        }
        optionalInteger("block size");
        signal.name = asUtf8(trimmed(line_));
        return signal;
    }

    /// FORMAT[xSAMPLES][:SKEW][+OFFSET]
    void parseStorage(std::string_view text, Signal& signal) const {
        constexpr std::string_view kMarks = "x:+";
        signal.format = number<int>(takeUntil(text, kMarks), "format");
        while (!text.empty()) {
            if (skip(text, 'x')) {
                signal.samples_per_frame = std::max<std::size_t>(
                    1, count(takeUntil(text, kMarks), "samples per frame", kMaxSamplesPerFrame));
            } else if (skip(text, ':')) {
                signal.skew_frames = count(takeUntil(text, kMarks), "skew", 1 << 20);
            } else if (skip(text, '+')) {
                signal.offset_bytes = count(takeUntil(text, kMarks), "byte offset", kMaxFrames);
            }
        }
    }

    /// GAIN[(BASELINE)][/UNIT]. Returns the baseline.
    std::optional<double> parseScale(std::string_view text, Signal& signal) const {
        if (text.empty()) {
            return std::nullopt;
        }
        // A gain of 0 marks an uncalibrated signal, which keeps the default.
        if (const auto gain = number<double>(takeUntil(text, "(/"), "gain"); gain != 0) {
            signal.counts_per_unit = gain;
        }
        std::optional<double> baseline;
        if (skip(text, '(')) {
            baseline = number<double>(takeUntil(text, ")"), "baseline");
            skip(text, ')');
        }
        if (skip(text, '/')) {
            signal.unit = asUtf8(text);
        }
        return baseline;
    }

    void nextLine(std::string_view expected) {
        do {
            if (!lines_.nextPhysical(line_)) {
                throw ReadError(
                    fmt::format("{}: the WFDB header ends before {}", path_.string(), expected));
            }
            ++line_number_;
            bytes_ += line_.size() + 1;
            if (bytes_ > kMaxWfdbHeaderBytes) {
                fail(fmt::format("a WFDB header may have at most {} bytes", kMaxWfdbHeaderBytes));
            }
            line_ = trimmed(line_);
        } while (line_.empty() || line_.starts_with('#'));
    }

    std::string_view field() {
        line_ = trimmed(line_);
        return takeUntil(line_, " \t");
    }

    std::optional<std::int64_t> optionalInteger(std::string_view what) {
        const std::string_view text = field();
        return text.empty() ? std::nullopt : std::optional(number<std::int64_t>(text, what));
    }

    template <typename Number>
    Number number(std::string_view text, std::string_view what) const {
        const auto value = parseWhole<Number>(text);
        if (!value || !std::isfinite(static_cast<double>(*value))) {
            fail(fmt::format("{} is not a valid {} in a WFDB header", excerpt(text), what));
        }
        return *value;
    }

    std::uint64_t count(std::string_view text, std::string_view what, std::uint64_t most) const {
        const auto value = number<std::uint64_t>(text, what);
        if (value > most) {
            fail(fmt::format("the {} is {}; the limit is {}", what, value, most));
        }
        return value;
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw ReadError(fmt::format("{}, line {}: {}", path_.string(), line_number_, cause));
    }

    const std::filesystem::path& path_;
    text::LineReader lines_;
    std::size_t bytes_ = 0;
    std::string_view line_;
    std::size_t line_number_ = 0;
};

}  // namespace

Header readHeader(const std::filesystem::path& path) {
    return Parser(path).parse();
}

}  // namespace pulsegate::formats::wfdb
