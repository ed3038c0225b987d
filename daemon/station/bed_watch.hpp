#pragma once

#include <vector>

#include "alarms/disagreement.hpp"
#include "alarms/evidence.hpp"
#include "station/bed_agreement.hpp"
#include "station/input.hpp"

namespace pulsegate::station {

/// What all of a bed's devices say of it together.
class BedWatch {
public:
    /// `rules` are the bed's present ones, and are read at each use.
    BedWatch(Context& context, const BedVoice& voice, const alarms::Rules& rules)
        : context_(context), voice_(voice), rules_(rules), agreement_(context, voice) {}

    /// In the order of the configuration. They must last until the next call.
    void setInputs(std::vector<const Input*> inputs) { inputs_ = std::move(inputs); }
    /// The one whose clock the bed goes by; null if none has a track.
    const Input* lead() const;

    /// Call at each new second of the lead. Publishes the vitals, and stores those of several
    /// devices.
    void second();
    /// Call while the session is still open.
    void sessionEnded();

    Vitals vitals() const { return merged().vitals; }
    /// The payload of the `vitals` topic.
    Json toJson() const;
    /// An admitted patient relies on an optional oximeter if the bed has no other.
    alarms::Observation observe(bool admitted) const;

private:
    alarms::BedVitals merged() const;
    void storeShown();

    Context& context_;
    const BedVoice& voice_;
    const alarms::Rules& rules_;
    std::vector<const Input*> inputs_;
    BedAgreement agreement_;
    alarms::Disagreement disagreement_;
    /// The last second that was stored. A new lead's clock may be a little behind it.
    std::int64_t stored_s_ = 0;
};

}  // namespace pulsegate::station
