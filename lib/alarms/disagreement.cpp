#include "alarms/disagreement.hpp"

namespace pulsegate::alarms {
namespace {

constexpr float kPulseRatio = 1.2F;
constexpr float kPulseGapBpm = 10;
/// Two sound oximeters may each be 2 or 3 points out.
constexpr float kSpo2GapPct = 5;
constexpr float kUncalibratedGapPct = 8;
constexpr double kOnsetS = 15;
constexpr double kAgreedAfterS = 5;

void follow(Persistence& persistence, bool differ, double step_s) {
    differ ? persistence.seen(step_s) : persistence.refuted(step_s);
}

}  // namespace

Disagreement::Disagreement() : pulse_(kOnsetS, kAgreedAfterS), spo2_(kOnsetS, kAgreedAfterS) {}

void Disagreement::advance(const BedVitals& bed, double step_s) {
    const Range pulses = bed.ranges[indexOf(Vital::Pulse)].value_or(Range{});
    const Range spo2s = bed.ranges[indexOf(Vital::Spo2)].value_or(Range{});
    follow(pulse_,
           pulses.highest > kPulseRatio * pulses.lowest &&
               pulses.highest - pulses.lowest > kPulseGapBpm,
           step_s);
    follow(spo2_,
           spo2s.highest - spo2s.lowest >=
               (bed.any_spo2_uncalibrated ? kUncalibratedGapPct : kSpo2GapPct),
           step_s);
}

void Disagreement::mark(Vitals& vitals) const {
    if (onPulse() && vitals.pulse_bpm && vitals.pulse_doubt == Doubt::None) {
        vitals.pulse_doubt = Doubt::DevicesDisagree;
    }
    if (onSpo2() && vitals.spo2_pct && vitals.spo2_doubt == Doubt::None) {
        vitals.spo2_doubt = Doubt::DevicesDisagree;
    }
}

}  // namespace pulsegate::alarms
