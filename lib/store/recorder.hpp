#pragma once

#include <functional>

#include "store/records.hpp"

namespace pulsegate::store {

/// Cuts a stream into the pieces and sealed blocks that are stored.
class Recorder {
public:
    using Take = std::function<void(Waveform)>;

    Recorder(Id stream_id, const StreamInfo& info, Take take);

    void add(const Block& delivered, double utc);
    /// Hands over what has come since the last piece.
    void cutPiece(double utc);
    /// Hands over everything, sealed.
    void seal(double utc);

    /// The stream's clock.
    std::uint64_t frames() const {
        return sealed_frames_ + whole_.spanFrames() + piece_.spanFrames();
    }

private:
    Id stream_id_;
    std::uint64_t frames_per_block_;
    Take take_;
    Block piece_;
    Block whole_;
    std::int64_t piece_count_ = 0;
    std::uint64_t sealed_frames_ = 0;
};

}  // namespace pulsegate::store
