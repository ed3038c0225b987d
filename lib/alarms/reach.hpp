#pragma once

#include <string_view>
#include <vector>

#include "alarms/rules.hpp"

// A limit that no patient reaches, or a delay that none outlasts, defeats an alarm that still
// looks switched on. One slip of a finger makes such a setting: 9 for 90.
namespace pulsegate::alarms {

struct OutOfReach {
    Condition condition = Condition::Spo2Low;
    /// "limit", "urgent_limit", "delay_s" or "urgent_delay_s".
    std::string_view key;
    double value = 0;
    /// The furthest that is within reach.
    double bound = 0;

    bool operator==(const OutOfReach&) const = default;
};

/// Of the patient alarms that are switched on.
std::vector<OutOfReach> outOfReach(const Rules& rules);

/// Where an urgent limit that was not given goes with the rule's limit. It follows no limit that is
/// out of reach, and so goes on guarding the patient.
std::optional<double> urgentLimitFor(Condition condition, const Rule& rule);

/// A patient's own rules, with the bed's in place of each that is off or out of reach.
Rules rearmed(Rules own, const Rules& of_bed);

}  // namespace pulsegate::alarms
