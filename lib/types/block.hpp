#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "types/rest.hpp"
#include "types/stream.hpp"

namespace pulsegate {

/// A stretch of a stream, kept call for call, so that playing it again gives the same numbers.
class Block final : public StreamSink {
public:
    struct Gap {
        std::uint64_t frames = 0;
        bool operator==(const Gap&) const = default;
    };
    struct Interval {
        float interval_ms = 0;
        bool follows_last = false;
        bool operator==(const Interval&) const = default;
    };
    using Event = std::variant<Gap, Reading, Interval, Cue>;
    struct Mark {
        /// How many of the block's frames came before it.
        std::size_t after_frames = 0;
        Event event;
        bool operator==(const Mark&) const = default;
    };

    explicit Block(std::size_t channel_count = 0) : channel_count_(channel_count) {}

    void frame(std::span<const std::int32_t> counts) override {
        counts_.insert(counts_.end(), counts.begin(), counts.end());
        ++frames_;
    }
    void gap(std::uint64_t frames) override {
        marks_.push_back({frames_, Gap{frames}});
        missing_frames_ += frames;
    }
    void reading(const Reading& values) override { marks_.push_back({frames_, values}); }
    void interval(float interval_ms, bool follows_last) override {
        marks_.push_back({frames_, Interval{interval_ms, follows_last}});
    }
    void cue(const Cue& told) { marks_.push_back({frames_, told}); }

    /// Cues reach only a sink that takes them.
    template <typename Sink>
    void play(Sink& sink) const {
        std::size_t played = 0;
        const auto play_frames = [&](std::size_t until) {
            for (; played < until; ++played) {
                sink.frame(counts().subspan(played * channel_count_, channel_count_));
            }
        };
        for (const Mark& mark : marks_) {
            play_frames(mark.after_frames);
            play(mark.event, sink);
        }
        play_frames(frames_);
    }

    template <typename Sink>
    static void play(const Event& event, Sink& sink) {
        if (const auto* lost = std::get_if<Gap>(&event)) {
            sink.gap(lost->frames);
        } else if (const auto* values = std::get_if<Reading>(&event)) {
            sink.reading(*values);
        } else if (const auto* beat = std::get_if<Interval>(&event)) {
            sink.interval(beat->interval_ms, beat->follows_last);
        } else if constexpr (requires { sink.cue(Cue{}); }) {
            sink.cue(std::get<Cue>(event));
        }
    }

    void clear() {
        counts_.clear();
        marks_.clear();
        frames_ = 0;
        missing_frames_ = 0;
    }

    bool empty() const { return frames_ == 0 && marks_.empty(); }
    std::size_t channelCount() const { return channel_count_; }
    std::size_t frames() const { return frames_; }
    std::uint64_t missingFrames() const { return missing_frames_; }
    /// How far the block moves the stream's clock.
    std::uint64_t spanFrames() const { return frames_ + missing_frames_; }
    /// Channels interleaved.
    std::span<const std::int32_t> counts() const { return counts_; }
    std::span<const Mark> marks() const { return marks_; }
    std::size_t sizeBytes() const { return counts().size_bytes() + marks().size_bytes(); }

    bool operator==(const Block& other) const {
        return frames_ == other.frames_ && counts_ == other.counts_ && marks_ == other.marks_;
    }

private:
    std::size_t channel_count_;
    std::size_t frames_ = 0;
    std::uint64_t missing_frames_ = 0;
    std::vector<std::int32_t> counts_;
    std::vector<Mark> marks_;
};

}  // namespace pulsegate
