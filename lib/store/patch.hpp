#pragma once

#include <span>
#include <vector>

#include "store/read.hpp"

// Changes to a stream that is stored already, for frames that arrive late. Call within a
// transaction.
namespace pulsegate::store {

/// The end of the stream's sealed blocks.
std::uint64_t sealedFrames(Database& database, Id stream_id);

/// Puts frames into the gaps of the sealed blocks, and after the last. Frames that are there stay
/// as they are. Returns what was filled.
std::vector<FrameRange> patchWaveform(Database& database, const Stream& stream,
                                      std::uint64_t first_frame,
                                      std::span<const std::int32_t> counts);

/// Deletes the vitals and beats within the range.
void eraseResults(Database& database, const Stream& stream, FrameRange range);

}  // namespace pulsegate::store
