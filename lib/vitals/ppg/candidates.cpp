#include "vitals/ppg/candidates.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pulsegate::vitals::ppg {
namespace {

Slope before(Slope slope, std::size_t i, std::size_t count) {
    return slope.first(i).last(std::min(i, count));
}

Slope after(Slope slope, std::size_t i, std::size_t count) {
    return slope.subspan(i + 1, std::min(slope.size() - i - 1, count));
}

struct Run {
    std::size_t first;
    std::size_t end;
};

Run runAbove(Slope slope, std::size_t i, float level) {
    constexpr std::size_t kReach = kTuning.half_upstroke_max_samples;
    Run run{i, i + 1};
    while (run.first > 1 && i - run.first < kReach && slope[run.first - 1] > level) {
        --run.first;
    }
    while (run.end + 1 < slope.size() && run.end - i < kReach && slope[run.end] > level) {
        ++run.end;
    }
    return run;
}

void addCandidate(Slope slope, std::size_t i, Candidates& found) {
    const float trough = std::max(std::ranges::min(before(slope, i, kTuning.trough_search_samples)),
                                  std::ranges::min(after(slope, i, kTuning.trough_search_samples)));
    const float base = kTuning.baseline_slope_fraction * trough;
    if (slope[i] <= base) {
        return;
    }
    const Run above_base = runAbove(slope, i, std::max(base, trough));
    float height = 0;
    for (std::size_t k = above_base.first; k < above_base.end; ++k) {
        height += slope[k] - base;
    }
    const Run rising = runAbove(slope, i, 0);
    found.push(
        {.foot = static_cast<std::uint16_t>(rising.first),
         .steepest = static_cast<std::uint16_t>(i),
         .peak = static_cast<std::uint16_t>(rising.end),
         .at = static_cast<float>(i) + signal::vertexOffset(slope[i - 1], slope[i], slope[i + 1]),
         .strength = std::sqrt(height) * std::sqrt((slope[i] - base) * kRiseSamples)});
}

}  // namespace

void findCandidates(Slope slope, Candidates& found) {
    found.clear();
    // The last few samples cannot show yet whether the slope has peaked.
    constexpr std::size_t kUndecided = 4;
    // Listing the maxima first keeps a branch that is hard to predict out of the long loop.
    std::array<std::uint16_t, kTraceLength / 2 + 1> maxima;
    std::size_t count = 0;
    for (std::size_t i = 2; i + kUndecided < slope.size(); ++i) {
        maxima[count] = static_cast<std::uint16_t>(i);
        count += static_cast<std::size_t>(slope[i] > slope[i - 1]) &
                 static_cast<std::size_t>(slope[i] >= slope[i + 1]);
    }
    for (const std::size_t i : std::span(maxima).first(count)) {
        if (slope[i] >= std::ranges::max(after(slope, i, kCandidateSpacing)) &&
            slope[i] > std::ranges::max(before(slope, i, kCandidateSpacing))) {
            addCandidate(slope, i, found);
        }
    }
}

}  // namespace pulsegate::vitals::ppg
