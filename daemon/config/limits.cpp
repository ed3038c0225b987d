#include "config/limits.hpp"

#include <fmt/format.h>

#include <map>

#include "config/given.hpp"
#include "config/parts.hpp"

namespace pulsegate::config {
namespace {

using formats::Json;

/// Changes one condition, which need only be in order with those whose names begin with `family`.
void applyAmong(std::string_view family, alarms::Rules& rules, const std::string& name,
                const Json& change) {
    alarms::Rules among = rules;
    for (const std::string_view other : kNames<Condition>) {
        among[*fromName<Condition>(other)].enabled &= other.starts_with(family);
    }
    const Condition condition = fromName<Condition>(name).value();
    rules[condition] = withLimits(among, {{name, change}})[condition];
}

}  // namespace

alarms::Rules withLimits(const alarms::Rules& rules, const Json& changes) {
    return readGiven("alarms = " + inlineTable(changes), [&](const Section& root) {
        return readAlarms(root.section("alarms"), rules);
    });
}

alarms::Rules withLimitsAnyway(alarms::Rules rules, const Json& changes) {
    for (const auto& [name, change] : changes.items()) {
        try {
            applyAmong(name, rules, name, change);
        } catch (const UsageError&) {
            // Its urgent limit is now inside the configured one.
            Json widened = change;
            widened["limit"] = change.at("urgent_limit");
            applyAmong(name, rules, name, widened);
        }
    }
    return rules;
}

alarms::Rules withChangedLimits(const alarms::Rules& rules, const Json& before,
                                const Json& after) try {
    return withLimits(rules, after);
} catch (const UsageError&) {
    Json unchanged = Json::object();
    for (const auto& [name, change] : after.items()) {
        if (before.value(name, Json()) == change) {
            unchanged[name] = change;
        }
    }
    alarms::Rules result = withLimitsAnyway(rules, unchanged);
    for (const auto& [name, change] : after.items()) {
        if (!unchanged.contains(name)) {
            applyAmong(name.substr(0, name.find('_')), result, name, change);
        }
    }
    return result;
}

std::string describe(const alarms::OutOfReach& setting) {
    return fmt::format("{}.{} = {} defeats the alarm, as it is {} {}", nameOf(setting.condition),
                       setting.key, setting.value, setting.value < setting.bound ? "under" : "over",
                       setting.bound);
}

std::vector<std::string> limitWarnings(const Config& config) {
    std::map<std::string, std::vector<std::string>> beds_by_fault;
    for (const auto& [bed, rules] : config.bed_alarms) {
        for (const alarms::OutOfReach& setting : alarms::outOfReach(rules)) {
            beds_by_fault[describe(setting)].push_back(bed);
        }
    }
    std::vector<std::string> warnings;
    warnings.reserve(beds_by_fault.size());
    for (const auto& [fault, beds] : beds_by_fault) {
        warnings.push_back(fmt::format("on {}, {}", fmt::join(beds, ", "), fault));
    }
    return warnings;
}

}  // namespace pulsegate::config
