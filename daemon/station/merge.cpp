#include "station/merge.hpp"

namespace pulsegate::station {
namespace {

bool improves(const std::optional<float>& offered, Source offered_source,
              const std::optional<float>& held, Source held_source) {
    return offered &&
           (!held || (offered_source == Source::Device && held_source != Source::Device));
}

template <typename Value>
void fill(std::optional<Value>& held, const std::optional<Value>& offered) {
    if (!held) {
        held = offered;
    }
}

}  // namespace

void BedVitals::add(std::string_view name, const Vitals& from_device) {
    const Vitals& other = from_device;
    if (device.empty()) {
        *this = {other, name, other.pulse_bpm ? name : "", other.spo2_pct ? name : ""};
        return;
    }
    if (improves(other.pulse_bpm, other.pulse_source, vitals.pulse_bpm, vitals.pulse_source)) {
        vitals.pulse_bpm = other.pulse_bpm;
        vitals.pulse_source = other.pulse_source;
        pulse_device = name;
    }
    if (improves(other.spo2_pct, other.spo2_source, vitals.spo2_pct, vitals.spo2_source)) {
        vitals.spo2_pct = other.spo2_pct;
        vitals.spo2_source = other.spo2_source;
        vitals.spo2_calibrated = other.spo2_calibrated;
        spo2_device = name;
    }
    fill(vitals.waveform_pulse_bpm, other.waveform_pulse_bpm);
    fill(vitals.perfusion_pct, other.perfusion_pct);
    fill(vitals.resp_per_min, other.resp_per_min);
    fill(vitals.stress, other.stress);
    vitals.irregular |= other.irregular;
    // The worst case: a heart can go on pacing a chest strap while no pulse reaches the finger.
    if (other.pulseless_s > vitals.pulseless_s) {
        vitals.pulseless_s = other.pulseless_s;
    }
    if (other.battery_pct && other.battery_pct < vitals.battery_pct.value_or(101)) {
        vitals.battery_pct = other.battery_pct;
    }
    vitals.battery_low |= other.battery_low;
}

}  // namespace pulsegate::station
