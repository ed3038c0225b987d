#include "vitals/windows.hpp"

#include <algorithm>
#include <cmath>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

/// Beats may run this far past a window's end before it is measured.
constexpr int kOverrunS = 12;

}  // namespace

Windows::Windows(int window_s, int step_s, bool has_beats)
    : window_s_(window_s), step_s_(step_s), has_beats_(has_beats) {
    if (has_beats) {
        const auto most =
            static_cast<std::size_t>(static_cast<float>(window_s + kOverrunS) * kMaxPulseBpm / 60);
        intervals_.reserve(most);
        outlines_.reserve(most);
        scratch_.resize(most * kHrvScratchPerInterval);
        irregular_.resize(window_s + kOverrunS);
    }
}

void Windows::add(const JudgedBeat& judged, bool irregular) {
    const auto t_s = static_cast<float>(judged.t_s - static_cast<double>(start_s_));
    if (irregular && t_s >= 0 && t_s < static_cast<float>(irregular_.size())) {
        const float from_s = t_s - std::min(judged.interval_ms.value_or(0) / 1000, 3.0F);
        std::fill(irregular_.begin() + static_cast<int>(std::max(from_s, 0.0F)),
                  irregular_.begin() + static_cast<int>(t_s) + 1, 1);
    }
    const bool keep =
        judged.normal_interval && t_s >= 0 && intervals_.size() < intervals_.capacity();
    if (keep) {
        intervals_.push_back({t_s, *judged.interval_ms, last_normal_});
        outlines_.push_back(judged.outline);
    }
    last_normal_ = keep;
}

PulseShape Windows::medianShape(std::size_t first, std::size_t count) {
    const auto median = [&](float Outline::* member) -> double {
        std::size_t known = 0;
        for (const Outline& outline : std::span(outlines_).subspan(first, count)) {
            if (!std::isnan(outline.*member)) {
                scratch_[known++] = outline.*member;
            }
        }
        return 2 * known > count ? signal::median(std::span(scratch_).first(known))
                                 : Outline::kUnknown;
    };
    return {median(&Outline::systolic_amplitude), median(&Outline::diastolic_amplitude),
            median(&Outline::half_height_width_ms), median(&Outline::peak_to_peak_ms),
            median(&Outline::foot_to_foot_ms)};
}

Window Windows::next() {
    Window window{.start_s = static_cast<double>(start_s_), .end_s = nextEndS()};
    start_s_ += step_s_;
    if (!has_beats_) {
        window.reason = Reason::NoWaveform;
        return window;
    }
    const auto ending_from = [&](int t_s) {
        return std::ranges::lower_bound(intervals_, static_cast<float>(t_s), {}, &NnInterval::t_s);
    };
    const auto first = std::find_if(intervals_.begin(), ending_from(window_s_),
                                    [](const NnInterval& nn) { return nn.t_s >= nn.ms / 1000; });
    const std::span<const NnInterval> inside(first, ending_from(window_s_));
    for (const NnInterval& nn : inside) {
        window.coverage += nn.ms;
    }
    window.coverage = std::min(window.coverage / 1000 / window_s_, 1.0);
    const bool irregular =
        static_cast<double>(std::count(irregular_.begin(), irregular_.begin() + window_s_, 1)) >
        kMaxIrregularShare * window_s_;
    if (window.coverage >= kMinWindowCoverage && !irregular) {
        window.hrv = measureHrv(inside, scratch_);
    }
    if (window.hrv) {
        window.verdicts = publishedVerdicts(*window.hrv);
        const PulseShape shape = medianShape(first - intervals_.begin(), inside.size());
        window.shape = std::isnan(shape.systolic_amplitude) ? std::nullopt : std::optional(shape);
    } else {
        window.reason = irregular ? Reason::IrregularRhythm : Reason::TooFewBeats;
    }

    const auto passed = ending_from(step_s_) - intervals_.begin();
    intervals_.erase(intervals_.begin(), intervals_.begin() + passed);
    outlines_.erase(outlines_.begin(), outlines_.begin() + passed);
    for (NnInterval& nn : intervals_) {
        nn.t_s -= static_cast<float>(step_s_);
    }
    std::fill(std::shift_left(irregular_.begin(), irregular_.end(), step_s_), irregular_.end(), 0);
    return window;
}

}  // namespace pulsegate::vitals
