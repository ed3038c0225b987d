#pragma once

#include "station/bed_alarms.hpp"

namespace pulsegate::station {

/// The bed's configured limits, and on top of them those set for its present patient.
class BedLimits {
public:
    BedLimits(const BedVoice& voice, BedAlarms& alarms, const alarms::Rules& configured)
        : voice_(voice), alarms_(alarms), configured_(configured) {}

    void configure(const alarms::Rules& configured);
    /// `own` has the shape of the [alarms] section. Throws UsageError.
    alarms::Rules rulesWith(const Json& own) const;
    /// `rules` are rulesWith(own).
    void setOwn(const Json& own, const alarms::Rules& rules);
    /// For limits that were accepted before: they outrank a configuration that has changed since.
    void restore(const Json& own);
    /// A stranger may be on the sensor, so no alarm stays off for the patient's sake.
    void setInDoubt(bool in_doubt);
    const Json& own() const { return own_; }

    /// The payload of the `settings` topic.
    Json toJson() const;

private:
    const BedVoice& voice_;
    BedAlarms& alarms_;
    alarms::Rules configured_;
    Json own_ = Json::object();
    bool in_doubt_ = false;
};

}  // namespace pulsegate::station
