#include "station/bed_watch.hpp"

namespace pulsegate::station {

void BedWatch::second() {
    voice_.say("vitals", toJson(), Delivery::Live);
    if (inputs_.size() > 1) {
        std::vector<const Track*> tracks;
        for (const Input* input : inputs_) {
            if (input->track && input->online()) {
                tracks.push_back(&*input->track);
            }
        }
        agreement_.second(tracks);
    }
}

const Input* BedWatch::lead() const {
    const Input* first_with_track = nullptr;
    for (const Input* input : inputs_) {
        if (input->track && input->online()) {
            return input;
        }
        if (input->track && first_with_track == nullptr) {
            first_with_track = input;
        }
    }
    return first_with_track;
}

BedVitals BedWatch::merged() const {
    BedVitals all{
        {.signal = Signal::NoData, .reason = Reason::Offline, .stress_reason = Reason::Offline}};
    const Input* leader = lead();
    for (const Input* input : inputs_) {
        if (input->track && (input->online() || input == leader)) {
            all.add(input->device.settings().name, input->track->vitals());
        }
    }
    return all;
}

Json BedWatch::toJson() const {
    const BedVitals all = merged();
    Json json = formats::toJson(all.vitals);
    json["device"] = formats::textOrNull(all.device);
    json["pulse_device"] = formats::textOrNull(all.pulse_device);
    json["spo2_device"] = formats::textOrNull(all.spo2_device);
    return json;
}

alarms::Observation BedWatch::observe() const {
    alarms::Observation observed{.vitals = merged().vitals,
                                 .storage_fault = context_.storage_fault};
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
        const Input* input = inputs_[i];
        const std::size_t place = i % observed.offline_devices.size();
        const std::optional<bool> offline = input->device.offline();
        observed.adapter_fault |= input->device.adapterFault();
        if (input->device.settings().optional &&
            (offline != false || !input->track ||
             !(input->track->vitals().pulse_bpm || input->track->vitals().spo2_pct))) {
            observed.idle_devices.set(place);
            continue;
        }
        if (offline == true) {
            observed.offline_devices.set(place);
        }
        if (offline != false && observed.device_offline != true) {
            observed.device_offline = offline;
        }
        if (offline == false) {
            observed.wrong_rate |= input->device.wrongRate();
            observed.addSource(input->device.stream(),
                               input->track ? input->track->vitals() : Vitals{}, place);
        }
    }
    return observed;
}

}  // namespace pulsegate::station
