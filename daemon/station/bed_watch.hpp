#pragma once

#include <vector>

#include "alarms/evidence.hpp"
#include "station/bed_agreement.hpp"
#include "station/input.hpp"
#include "station/merge.hpp"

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

    /// Call at each new second of the lead. Publishes the vitals.
    void second();
    /// Call while the session is still open.
    void sessionEnded() { agreement_.finish(); }

    Vitals vitals() const { return merged().vitals; }
    /// The payload of the `vitals` topic.
    Json toJson() const;
    alarms::Observation observe() const;

private:
    BedVitals merged() const;

    Context& context_;
    const BedVoice& voice_;
    const alarms::Rules& rules_;
    std::vector<const Input*> inputs_;
    BedAgreement agreement_;
};

}  // namespace pulsegate::station
