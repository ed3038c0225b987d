#include "vitals/interval_source.hpp"

#include <algorithm>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kShortestMs = 200;
constexpr float kLongestMs = 3000;

}  // namespace

double IntervalSource::maxLagS() const {
    return std::min(overdue_s_ + 1, 8.0);
}

bool IntervalSource::current(double now_s) const {
    return !recent_ms_.empty() && now_s - arrived_s_ <= overdue_s_ + recent_ms_.back() / 1000;
}

std::optional<FoundBeat> IntervalSource::take(float interval_ms, bool follows_last, double now_s) {
    const bool follows = follows_last && current(now_s);
    const double chained_s = beat_s_.value_or(0) + interval_ms / 1000;
    const double t_s =
        follows ? std::clamp(chained_s, now_s - maxLagS(), now_s + kMaxLeadS) : now_s;
    const bool possible =
        interval_ms >= kShortestMs && interval_ms <= kLongestMs && (!beat_s_ || t_s > *beat_s_);
    if (!possible || !follows) {
        interrupt();
    }
    if (!possible) {
        return std::nullopt;
    }
    beat_s_ = t_s;
    arrived_s_ = now_s;
    recent_ms_.push(interval_ms);
    return FoundBeat{t_s, follows ? std::optional(interval_ms) : std::nullopt, true};
}

std::optional<float> IntervalSource::pulseBpm(double now_s) const {
    return current(now_s) && recent_ms_.size() >= 3
               ? std::optional(60000 / signal::mean(recent_ms_))
               : std::nullopt;
}

}  // namespace pulsegate::vitals
