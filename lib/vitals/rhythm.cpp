#include "vitals/rhythm.hpp"

#include <cmath>

#include "signal/statistics.hpp"

namespace pulsegate::vitals {

bool Rhythm::normalTiming(float interval_ms) const {
    auto recent = recent_ms_;
    const float usual_ms = recent.empty() ? interval_ms : signal::median(recent);
    return interval_ms < 63000 / kMinPulseBpm && std::abs(interval_ms - usual_ms) < 0.2F * usual_ms;
}

JudgedBeat Rhythm::judge(const FoundBeat& found) {
    const auto clean_ms = found.clean && last_clean_ ? found.interval_ms : std::nullopt;
    const bool usable = found.clean && (!clean_ms || normalTiming(*clean_ms));
    const bool normal_interval = usable && last_usable_ && clean_ms;
    if (clean_ms) {
        recent_ms_.push(*clean_ms);
        if (last_ms_) {
            jumps_ +=
                ((std::abs(*clean_ms - *last_ms_) > 0.15F * *clean_ms ? 1.0F : 0) - jumps_) / 30;
            irregular_ = jumps_ > (irregular_ ? 0.25F : 0.35F);
        }
    }
    last_ms_ = clean_ms;
    last_clean_ = found.clean;
    last_usable_ = usable;
    return {{found.t_s, usable, found.interval_ms}, normal_interval, found.outline};
}

}  // namespace pulsegate::vitals
