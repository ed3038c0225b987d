#include "alarms/reach.hpp"

#include <algorithm>

namespace pulsegate::alarms {
namespace {

/// Where a limit is moved to a given urgent limit or past it, that gives way by this much.
constexpr double kGiveWay = 5;

double outward(Condition condition) {
    return isLowerLimit(condition) ? -1 : 1;
}

bool isBeyond(Condition condition, double value, double bound) {
    return outward(condition) * (value - bound) > 0;
}

}  // namespace

std::vector<OutOfReach> outOfReach(const Rules& rules) {
    std::vector<OutOfReach> found;
    for (const ConditionInfo& info : kConditions) {
        const Condition condition = info.condition;
        const Rule& rule = rules[condition];
        if (!rule.enabled || !info.reach) {
            continue;
        }
        const ConditionInfo::Reach& reach = *info.reach;
        if (rule.limit && isBeyond(condition, *rule.limit, reach.limit)) {
            found.push_back({condition, "limit", *rule.limit, reach.limit});
        }
        if (rule.urgent_limit && isBeyond(condition, *rule.urgent_limit, reach.urgent_limit)) {
            found.push_back({condition, "urgent_limit", *rule.urgent_limit, reach.urgent_limit});
        }
        if (rule.delay_s > reach.delay_s) {
            found.push_back({condition, "delay_s", rule.delay_s, reach.delay_s});
        }
        if (rule.urgent_limit && rule.urgent_delay_s > reach.delay_s) {
            found.push_back({condition, "urgent_delay_s", rule.urgent_delay_s, reach.delay_s});
        }
    }
    return found;
}

Rules rearmed(Rules own, const Rules& of_bed) {
    for (const OutOfReach& setting : outOfReach(own)) {
        own[setting.condition] = of_bed[setting.condition];
    }
    for (const ConditionInfo& info : kConditions) {
        if (!own[info.condition].enabled) {
            own[info.condition] = of_bed[info.condition];
        }
    }
    // No pulse limit is safe for an infant and an adult alike, but a higher one of SpO2 is.
    auto& urgent_pct = own[Condition::Spo2Low].urgent_limit;
    urgent_pct = std::max(urgent_pct, of_bed[Condition::Spo2Low].urgent_limit);
    return own;
}

std::optional<double> urgentLimitFor(Condition condition, const Rule& rule) {
    const auto& reach = infoOf(condition).reach;
    if (!rule.urgent_limit || (reach && isBeyond(condition, *rule.limit, reach->limit)) ||
        (!rule.urgent_margin && isBeyond(condition, *rule.urgent_limit, *rule.limit))) {
        return rule.urgent_limit;
    }
    const double moved = *rule.limit + outward(condition) * rule.urgent_margin.value_or(kGiveWay);
    return reach && isBeyond(condition, moved, reach->urgent_limit) ? reach->urgent_limit : moved;
}

}  // namespace pulsegate::alarms
