#include "alarms/merge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "alarms/evidence.hpp"

namespace pulsegate::alarms {
namespace {

// Inside the limits, a later device must be this much nearer to one, or the two would take turns.
constexpr double kSpo2Margin = 0.034;
constexpr double kRateMargin = 0.14;

/// One device's value of one vital sign.
struct Offer {
    std::optional<float> value;
    Source source = Source::Waveform;
    Doubt doubt = Doubt::None;
};

struct Sign {
    Offer (*of)(const Vitals&);
    std::span<const Condition> conditions;
    double margin;
};

constexpr std::array kPulseConditions{Condition::PulseLow, Condition::PulseHigh};
constexpr std::array kSpo2Conditions{Condition::Spo2Low};
constexpr std::array kRespConditions{Condition::RespLow, Condition::RespHigh};
constexpr std::array kStressConditions{Condition::StressHigh};

constexpr Sign kPulse{
    [](const Vitals& one) { return Offer{one.pulse_bpm, one.pulse_source, one.pulse_doubt}; },
    kPulseConditions, kRateMargin};
constexpr Sign kSpo2{
    [](const Vitals& one) { return Offer{one.spo2_pct, one.spo2_source, one.spo2_doubt}; },
    kSpo2Conditions, kSpo2Margin};
constexpr Sign kResp{[](const Vitals& one) { return Offer{one.resp_per_min}; }, kRespConditions,
                     std::numeric_limits<double>::infinity()};
constexpr Sign kStress{[](const Vitals& one) {
                           return one.stress ? Offer{static_cast<float>(one.stress->index)}
                                             : Offer{};
                       },
                       kStressConditions, std::numeric_limits<double>::infinity()};

struct Gravity {
    Finding finding = Finding::Normal;
    /// The logarithm of the value over its nearest limit; negative inside it.
    double excess = -std::numeric_limits<double>::infinity();
};

Gravity gravityOf(float value, const Sign& sign, const Rules& rules) {
    Gravity gravity;
    for (const Condition condition : sign.conditions) {
        const Rule& rule = rules[condition];
        if (rule.enabled) {
            gravity.finding =
                std::max(gravity.finding, againstLimit(condition, rule, value).finding);
        }
        const double over =
            std::log(std::max(value, 1.0F) / std::max(rule.limit.value_or(value), 1.0));
        gravity.excess = std::max(gravity.excess, isLowerLimit(condition) ? -over : over);
    }
    return gravity;
}

bool outranks(const Offer& offered, const Offer& held, const Sign& sign, const Rules& rules) {
    if (!offered.value || !held.value) {
        return offered.value.has_value();
    }
    const auto rank = [](const Offer& offer, Finding finding) {
        const bool past = holds(finding);
        return std::tuple(!isStale(offer.doubt), past ? finding : Finding::Normal,
                          past || offer.doubt == Doubt::None, finding,
                          past || offer.source == Source::Device);
    };
    const Gravity theirs = gravityOf(*offered.value, sign, rules);
    const Gravity ours = gravityOf(*held.value, sign, rules);
    if (rank(offered, theirs.finding) != rank(held, ours.finding)) {
        return rank(offered, theirs.finding) > rank(held, ours.finding);
    }
    return theirs.excess > ours.excess + (holds(ours.finding) ? 0 : sign.margin);
}

/// The lead, if none has a value.
const DeviceVitals& choose(std::span<const DeviceVitals> devices, const Sign& sign,
                           const Rules& rules) {
    const DeviceVitals* chosen = devices.data();
    for (const DeviceVitals& device : devices.subspan(1)) {
        if (outranks(sign.of(device.vitals), sign.of(chosen->vitals), sign, rules)) {
            chosen = &device;
        }
    }
    return *chosen;
}

std::optional<Range> rangeOf(std::span<const DeviceVitals> devices, const Sign& sign,
                             const Vitals& shown) {
    const auto value = sign.of(shown).value;
    if (!value) {
        return std::nullopt;
    }
    Range range{*value, *value};
    for (const DeviceVitals& device : devices) {
        if (const Offer offer = sign.of(device.vitals); offer.value && !isStale(offer.doubt)) {
            range = {std::min(range.lowest, *offer.value), std::max(range.highest, *offer.value)};
        }
    }
    return range;
}

template <typename Value>
void fill(std::optional<Value>& held, const std::optional<Value>& offered) {
    if (!held) {
        held = offered;
    }
}

bool hasNumber(const Vitals& vitals) {
    return vitals.pulse_bpm || vitals.spo2_pct;
}

/// The verdict on the signal is that of the first device whose numbers are live.
void takeVerdict(Vitals& bed, std::span<const DeviceVitals> devices) {
    const auto rank = [](const DeviceVitals& device) {
        const Vitals& one = device.vitals;
        // A cuff or an accelerometer has no verdict on the pulse.
        return std::tuple(hasNumber(one), hasNumber(one) && doubtOf(one) == Doubt::None,
                          one.reason != Reason::NoWaveform);
    };
    const Vitals& judge = std::ranges::max_element(devices, {}, rank)->vitals;
    bed.signal = judge.signal;
    bed.reason = judge.reason;
    const auto with_wave = std::ranges::find_if(devices, [](const DeviceVitals& device) {
        return device.vitals.reason != Reason::NoWaveform;
    });
    if (with_wave != devices.end()) {
        bed.stress_reason = with_wave->vitals.stress_reason;
    }
}

/// The worst case: a heart can go on pacing a chest strap while no pulse reaches the finger. Only
/// another oximeter that sees a pulse shows that a frozen one's flat wave is not the patient's.
std::optional<float> pulselessS(std::span<const DeviceVitals> devices) {
    const bool perfused = std::ranges::any_of(devices, [](const DeviceVitals& device) {
        return device.vitals.spo2_pct && device.vitals.pulseless_s == 0.0F;
    });
    std::optional<float> longest_s;
    for (const DeviceVitals& device : devices) {
        if (!perfused || doubtOf(device.vitals) != Doubt::Frozen) {
            longest_s = std::max(longest_s, device.vitals.pulseless_s);
        }
    }
    return longest_s;
}

void fillFrom(Vitals& bed, const Vitals& other) {
    fill(bed.waveform_pulse_bpm, other.waveform_pulse_bpm);
    fill(bed.spectrum_pulse_bpm, other.spectrum_pulse_bpm);
    fill(bed.ecg_pulse_bpm, other.ecg_pulse_bpm);
    fill(bed.perfusion_pct, other.perfusion_pct);
    fill(bed.frozen_pulse_bpm, other.frozen_pulse_bpm);
    fill(bed.frozen_spo2_pct, other.frozen_spo2_pct);
    // A number that is withheld keeps its reason.
    if (!bed.pulse_bpm && bed.pulse_doubt == Doubt::None) {
        bed.pulse_doubt = other.pulse_doubt;
    }
    if (!bed.spo2_pct && bed.spo2_doubt == Doubt::None) {
        bed.spo2_doubt = other.spo2_doubt;
    }
    bed.irregular |= other.irregular;
    if (other.battery_pct && other.battery_pct < bed.battery_pct.value_or(101)) {
        bed.battery_pct = other.battery_pct;
    }
    bed.battery_low |= other.battery_low;
}

}  // namespace

BedVitals merge(std::span<const DeviceVitals> devices, const Rules& rules) {
    const DeviceVitals& pulse = choose(devices, kPulse, rules);
    const DeviceVitals& spo2 = choose(devices, kSpo2, rules);
    BedVitals all{.vitals = devices.front().vitals,
                  .device = devices.front().name,
                  .pulse_device = pulse.vitals.pulse_bpm ? pulse.name : "",
                  .spo2_device = spo2.vitals.spo2_pct ? spo2.name : ""};
    Vitals& bed = all.vitals;
    bed.pulse_bpm = pulse.vitals.pulse_bpm;
    bed.pulse_source = pulse.vitals.pulse_source;
    bed.pulse_doubt = pulse.vitals.pulse_doubt;
    bed.mean_pulse_bpm = pulse.vitals.mean_pulse_bpm;
    bed.waveform_pulse_bpm = pulse.vitals.waveform_pulse_bpm;
    bed.spo2_pct = spo2.vitals.spo2_pct;
    bed.spo2_source = spo2.vitals.spo2_source;
    bed.spo2_doubt = spo2.vitals.spo2_doubt;
    bed.spo2_calibrated = spo2.vitals.spo2_calibrated;
    bed.resp_per_min = choose(devices, kResp, rules).vitals.resp_per_min;
    bed.stress = choose(devices, kStress, rules).vitals.stress;
    bed.pulseless_s = pulselessS(devices);
    takeVerdict(bed, devices);
    for (const DeviceVitals& device : devices) {
        fillFrom(bed, device.vitals);
        all.any_spo2_uncalibrated |= device.vitals.spo2_pct && !device.vitals.spo2_calibrated;
    }
    all.pulses_bpm = rangeOf(devices, kPulse, bed);
    all.spo2s_pct = rangeOf(devices, kSpo2, bed);
    return all;
}

}  // namespace pulsegate::alarms
