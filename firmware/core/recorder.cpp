#include "core/recorder.hpp"

namespace pulsegate::firmware {

void Recorder::add(std::uint64_t index, std::uint64_t uptime_ms, const wire::Frame& frame,
                   wire::Content content) {
    if (content != content_ || index != first_frame_ + count_) {
        flush();
    }
    content_ = content;
    if (content == 0) {
        first_frame_ = index + 1;
        return;
    }
    if (count_ == 0) {
        first_frame_ = index;
        uptime_ms_ = uptime_ms;
    }
    frames_[count_++] = frame;
    if (count_ == frames_.size()) {
        flush();
    }
}

void Recorder::flush() {
    std::span<const wire::Frame> left = std::span(frames_).first(count_);
    count_ = 0;
    // A noisy signal packs too badly for one block, and is halved until it fits.
    for (std::size_t count = left.size(); !left.empty();) {
        std::array<std::uint8_t, wire::Block::kMaxPackedBytes> buffer;
        wire::Writer out(buffer);
        count = std::min(count, left.size());
        wire::pack(left.first(count), content_, out);
        if (!out.ok()) {
            count = (count + 1) / 2;
            continue;
        }
        sink_.onBlock({.first_frame = first_frame_,
                       .uptime_ms = uptime_ms_,
                       .content = content_,
                       .frame_count = static_cast<std::uint8_t>(count),
                       .packed = out.written()});
        first_frame_ += count;
        uptime_ms_ += count * 1000 / wire::kRateHz;
        left = left.subspan(count);
    }
}

}  // namespace pulsegate::firmware
