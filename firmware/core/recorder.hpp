#pragma once

#include "core/hardware.hpp"
#include "wire/messages.hpp"

namespace pulsegate::firmware {

/// Gathers frames into blocks. A block ends when it is full, at a loss, or when its content
/// changes.
class Recorder {
public:
    class Sink {
    public:
        virtual ~Sink() = default;
        /// With its position, time and samples filled in.
        virtual void onBlock(wire::Block block) = 0;
    };

    explicit Recorder(Sink& sink) : sink_(sink) {}

    /// A frame with no content is not recorded.
    void add(std::uint64_t index, std::uint64_t uptime_ms, const wire::Frame& frame,
             wire::Content content);
    /// No block to come will begin before this.
    std::uint64_t nextFrame() const { return first_frame_; }

private:
    void flush();

    Sink& sink_;
    std::array<wire::Frame, wire::kMaxBlockFrames> frames_{};
    std::size_t count_ = 0;
    wire::Content content_ = 0;
    std::uint64_t first_frame_ = 0;
    std::uint64_t uptime_ms_ = 0;
};

}  // namespace pulsegate::firmware
