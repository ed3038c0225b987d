#pragma once

#include <array>
#include <optional>

#include "types/alarm.hpp"

namespace pulsegate::alarms {

struct Rule {
    bool enabled = true;
    /// Absent for a condition that is not a number.
    std::optional<double> limit;
    /// Past this for `urgent_delay_s`, the alarm is raised with high priority.
    std::optional<double> urgent_limit;
    double urgent_delay_s = 0;
    /// Until someone gives an urgent limit, it keeps this far beyond the limit.
    std::optional<double> urgent_margin;
    /// How far inside the limit the value must come back.
    double hysteresis = 0;
    double delay_s = 0;
    /// How long all must be normal before the condition counts as ended.
    double clear_delay_s = 0;
    /// Excursions past the limit that are less than this apart are one run, and add up.
    double repeat_s = 0;
    Priority priority = Priority::Low;
    /// The alarm outlasts its condition until it is acknowledged.
    bool latching = false;

    bool operator==(const Rule&) const = default;
};

/// True if the condition is a value that is too low, rather than too high.
constexpr bool isLowerLimit(Condition condition) {
    return condition == Condition::Spo2Low || condition == Condition::PulseLow ||
           condition == Condition::RespLow || condition == Condition::BatteryLow;
}

/// Starts with the defaults for an adult.
class Rules {
public:
    Rules();

    Rule& operator[](Condition condition) { return rules_[static_cast<std::size_t>(condition)]; }
    const Rule& operator[](Condition condition) const {
        return rules_[static_cast<std::size_t>(condition)];
    }

    /// An acknowledged patient alarm above low priority is raised again after this, if it still
    /// holds or its signal is lost.
    double reminder_s = 300;
    /// The length of a pause for which none is given.
    double pause_s = 120;

    bool operator==(const Rules&) const = default;

private:
    std::array<Rule, kConditionCount> rules_;
};

inline constexpr double kMaxPauseS = 900;
/// A delay under way survives this long without a value, or a flickering signal would never alarm.
inline constexpr double kDelayMemoryS = 30;

}  // namespace pulsegate::alarms
