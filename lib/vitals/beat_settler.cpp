#include "vitals/beat_settler.hpp"

#include <algorithm>
#include <cmath>

#include "vitals/beat_finder.hpp"
#include "vitals/outline.hpp"

namespace pulsegate::vitals {
namespace {

constexpr double kShortestIntervalS = 0.2;
/// A hole this near to an upstroke shifts its time.
constexpr double kUpstrokeHalfS = 0.1;
/// Holes this close are kept as one, which bounds their number.
constexpr double kMergeHolesS = 0.5;

}  // namespace

void BeatSettler::restart(double t_s) {
    origin_s_ = t_s;
    last_.reset();
}

void BeatSettler::markHole(double t_s) {
    if (holes_.empty() || t_s - holes_.back().to_s > kMergeHolesS) {
        holes_.push({t_s, t_s});
    }
    holes_.back().to_s = t_s;
}

bool BeatSettler::broken(double from_s, double to_s) const {
    return std::ranges::any_of(holes_, [&](const Hole& hole) {
        return hole.to_s > from_s - kUpstrokeHalfS && hole.from_s < to_s + kUpstrokeHalfS;
    });
}

FoundBeat BeatSettler::measure(const TraceView& view, std::size_t index) {
    const Upstrokes& beats = view.beats;
    const Upstroke& beat = beats[index];
    const auto clean = [&](std::size_t i) {
        return view.readable && beats[i].likeness >= kCleanLikeness;
    };
    const bool has_next = index + 1 < beats.size();
    const bool among_clean =
        index > 0 && has_next && clean(index - 1) && clean(index) && clean(index + 1) &&
        !broken(view.timeOf(beats[index - 1].at), view.timeOf(beats[index + 1].at));
    FoundBeat found{.t_s = view.timeOf(timer_.place(view.slope, beats, index, among_clean)),
                    .clean = clean(index),
                    .repetition = beat.strength >= view.false_from_strength ? 0 : beat.repetition,
                    .height = climb(view.slope, beat.foot, beat.peak),
                    .lean = leanOf(view.slope, beat)};
    if (last_ && !broken(last_->t_s, found.t_s)) {
        found.interval_ms = static_cast<float>(1000 * (found.t_s - last_->t_s));
    }
    if (last_ && last_->foot_s >= view.start_s) {
        const auto last_foot = std::lround((last_->foot_s - view.start_s) * kTraceHz);
        found.foot_change = climb(view.slope, last_foot, beat.foot);
    }
    if (has_next) {
        found.outline = measureOutline(view.slope, beat, beats[index + 1]);
    }
    return found;
}

void BeatSettler::settle(const TraceView& view, double until_s, FoundBeats& settled) {
    for (std::size_t i = 0; i < view.beats.size(); ++i) {
        const double t_s = view.timeOf(view.beats[i].at);
        const double earliest_s =
            last_ ? last_->t_s + kShortestIntervalS : origin_s_ + kUpstrokeHalfS;
        if (t_s >= earliest_s && t_s <= until_s) {
            settled.push(measure(view, i));
            last_ = {settled.back().t_s, view.timeOf(view.beats[i].foot)};
        }
    }
}

}  // namespace pulsegate::vitals
