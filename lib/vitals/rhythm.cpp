#include "vitals/rhythm.hpp"

#include <algorithm>
#include <cmath>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {
namespace {

/// How far a normal interval lies from the recent median. Deep breathing widens it.
constexpr float kTolerance = 0.2F;
constexpr float kWidestTolerance = 0.35F;
constexpr float kToleranceInChanges = 4;

constexpr float kJump = 0.15F;
constexpr float kIrregularFrom = 0.4F;
constexpr float kRegularFrom = 0.25F;
constexpr float kMemoryBeats = 40;
constexpr float kLeastBeats = 15;
/// After this long without a clean interval, the rhythm is no longer known.
constexpr double kForgetS = 60;

}  // namespace

bool Rhythm::normalTiming(float interval_ms) const {
    if (interval_ms > 1.1F * 60000 / kMinPulseBpm) {
        return false;
    }
    if (recent_ms_.empty()) {
        return true;
    }
    auto recent_ms = recent_ms_;
    auto changes_ms = recent_changes_ms_;
    const float usual_ms = signal::median(recent_ms);
    const float off = std::abs(interval_ms - usual_ms) / usual_ms;
    return off < kTolerance || (off < kWidestTolerance && changes_ms.size() > 4 &&
                                off * usual_ms < kToleranceInChanges * signal::median(changes_ms));
}

void Rhythm::learn(float interval_ms) {
    recent_ms_.push(interval_ms);
    if (!last_ms_) {
        return;
    }
    const float change_ms = std::abs(interval_ms - *last_ms_);
    recent_changes_ms_.push(change_ms);
    const float jumped = change_ms > kJump * (interval_ms + *last_ms_) / 2 ? 1 : 0;
    jump_count_ = std::min(jump_count_ + 1, kMemoryBeats);
    jump_share_ += (jumped - jump_share_) / jump_count_;
    irregular_ =
        jump_count_ >= kLeastBeats && jump_share_ > (irregular_ ? kRegularFrom : kIrregularFrom);
}

JudgedBeat Rhythm::judge(const FoundBeat& found) {
    if (last_clean_s_ && found.t_s - *last_clean_s_ > kForgetS) {
        *this = {};
    }
    const auto clean_ms = found.clean && last_clean_ ? found.interval_ms : std::nullopt;
    const bool usable = found.clean && (!clean_ms || normalTiming(*clean_ms));
    const bool normal_interval = usable && last_usable_ && clean_ms;
    if (clean_ms) {
        learn(*clean_ms);
        last_clean_s_ = found.t_s;
    }
    last_ms_ = clean_ms;
    last_clean_ = found.clean;
    last_usable_ = usable;
    return {found, usable, normal_interval};
}

}  // namespace pulsegate::vitals
