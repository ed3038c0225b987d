#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/input_file.hpp"
#include "formats/wfdb/header.hpp"
#include "formats/wfdb/packing.hpp"

namespace pulsegate::formats::wfdb {

/// One signal of a single-segment record, in physical units and with its skew taken out.
class SignalReader {
public:
    SignalReader(const Header& header, std::size_t index);

    /// Writes up to `count` samples, `stride` apart. Returns fewer only at the end.
    std::size_t read(double* values, std::size_t stride, std::size_t count);
    /// What is wrong with the signal file, once it has been read to its end.
    std::optional<std::string> fault() const;

private:
    /// Replaces `samples_` with the signal's share of the next block. False at the end.
    bool nextBlock();
    void unpackBlock();

    Signal signal_;
    const Packing& packing_;
    InputFile file_;
    std::uint64_t stated_frames_;
    /// The samples in a frame of the file, and the place of this signal's first among them.
    std::size_t frame_samples_ = 0;
    std::size_t frame_offset_ = 0;

    std::vector<char> bytes_;
    std::vector<std::int32_t> samples_;
    std::size_t next_sample_ = 0;
    std::uint64_t frames_read_ = 0;
    std::uint64_t skipped_for_skew_ = 0;
    std::uint64_t padded_for_skew_ = 0;
    std::uint32_t running_value_;
    std::uint32_t sum_ = 0;
    bool ended_ = false;
};

}  // namespace pulsegate::formats::wfdb
