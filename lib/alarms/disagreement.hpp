#pragma once

#include "alarms/merge.hpp"
#include "types/persistence.hpp"

namespace pulsegate::alarms {

/// Tells when the devices of one bed have disagreed for longer than their averaging explains.
class Disagreement {
public:
    Disagreement();

    /// The bed has been so for `step_s`.
    void advance(const BedVitals& bed, double step_s);
    /// Puts the doubt on numbers that have none of their own.
    void mark(Vitals& vitals) const;

    bool onPulse() const { return pulse_.holds(); }
    bool onSpo2() const { return spo2_.holds(); }

private:
    Persistence pulse_;
    Persistence spo2_;
};

}  // namespace pulsegate::alarms
