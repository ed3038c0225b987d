#pragma once

#include <cstdint>
#include <vector>

#include "types/window.hpp"
#include "vitals/hrv.hpp"
#include "vitals/rhythm.hpp"

namespace pulsegate::vitals {

/// Keeps the normal intervals of one window's length, and measures each window in turn.
class Windows {
public:
    /// `has_beats` is false for a source that can never give any.
    Windows(int window_s, int step_s, bool has_beats);

    void add(const JudgedBeat& judged, bool irregular);
    double nextEndS() const { return static_cast<double>(start_s_ + window_s_); }
    /// Measures the next window and moves on. Its beats must all have been added.
    Window next();

private:
    PulseShape medianShape(std::size_t first, std::size_t count);

    int window_s_;
    int step_s_;
    bool has_beats_;
    std::int64_t start_s_ = 0;
    /// Their times count from `start_s_`, so they stay exact however long the stream runs.
    std::vector<NnInterval> intervals_;
    std::vector<Outline> outlines_;
    std::vector<float> scratch_;
    /// For each second from `start_s_` on, whether a beat in it had an irregular rhythm.
    std::vector<std::uint8_t> irregular_;
    bool last_normal_ = false;
};

}  // namespace pulsegate::vitals
