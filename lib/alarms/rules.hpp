#pragma once

#include <array>
#include <optional>

#include "types/alarm.hpp"

namespace pulsegate::alarms {

using Rule = AlarmRule;

/// Starts with the defaults for an adult.
class Rules {
public:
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
    std::array<Rule, kConditionCount> rules_ = columnOf(kConditions, &ConditionInfo::defaults);
};

inline constexpr double kMaxPauseS = 900;
/// A delay under way survives this long without a value, or a flickering signal would never alarm.
inline constexpr double kDelayMemoryS = 30;

}  // namespace pulsegate::alarms
