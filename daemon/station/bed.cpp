#include "station/bed.hpp"

#include <algorithm>

#include "session_json.hpp"
#include "station/feed.hpp"
#include "text.hpp"

namespace pulsegate::station {

Bed::Bed(Context& context, const std::string& name, const alarms::Rules& rules)
    : context_(context),
      voice_(context, name),
      alarms_(context, voice_, rules),
      limits_(voice_, alarms_, rules),
      guide_(context, voice_),
      agreement_(context, voice_) {}

Bed::~Bed() = default;

void Bed::setDevices(const std::vector<config::Device>& devices) {
    const auto place = [&](const std::unique_ptr<Feed>& feed) {
        return std::ranges::find(devices, feed->device.settings());
    };
    for (const auto& feed : feeds_) {
        if (place(feed) == devices.end()) {
            endTrack(*feed);
        }
    }
    std::erase_if(feeds_, [&](const auto& feed) { return place(feed) == devices.end(); });
    for (const config::Device& settings : devices) {
        if (std::ranges::none_of(
                feeds_, [&](const auto& feed) { return feed->device.settings() == settings; })) {
            feeds_.push_back(std::make_unique<Feed>(*this, settings));
        }
    }
    std::ranges::sort(feeds_, {}, place);
    if (!devices.empty()) {
        voice_.simulated = std::ranges::any_of(devices, &config::Device::simulated);
    }
    published_online_.reset();
    guide_.publish();
}

void Bed::tick() {
    for (const auto& feed : feeds_) {
        feed->device.tick();
        if (feed->track) {
            feed->track->collectFindings();
        }
    }
    endIdle();
    guide_.tick();
    publishAvailability();
    updateAlarms();
}

void Bed::publishWave() {
    for (const auto& feed : feeds_) {
        if (feed->track) {
            feed->track->publishWave();
        }
    }
}

void Bed::stop() {
    // A restart ends a pause, and must not lose what the pause has held back.
    alarms_.resume();
    endSession("stopped");
    feeds_.clear();
    publishAvailability();
}

void Bed::retire() {
    alarms_.resume();
    alarms_.retire();
    endSession("unconfigured");
    feeds_.clear();
    for (const char* leaf : {"availability", "settings", "guided"}) {
        voice_.withdraw(leaf);
    }
}

void Bed::vitalsChanged(const Feed& feed, bool new_second) {
    if (feed.track->vitals().pulse_bpm || feed.track->vitals().spo2_pct) {
        session_->last_pulse_s = context_.loop.nowS();
        session_->needs_pulse_by_s.reset();
    }
    if (new_second && guide_.running()) {
        guide_.second(*feed.track, merged().vitals);
    }
    if (new_second && &feed == lead()) {
        publishAvailability();
        voice_.say("vitals", vitalsJson(), Delivery::Live);
        if (feeds_.size() > 1) {
            std::vector<const Track*> tracks;
            for (const auto& one : feeds_) {
                if (one->track && one->online()) {
                    tracks.push_back(&*one->track);
                }
            }
            agreement_.second(tracks);
        }
    }
    updateAlarms();
}

const Bed::Feed* Bed::lead() const {
    const Feed* first_with_track = nullptr;
    for (const auto& feed : feeds_) {
        if (feed->track && feed->online()) {
            return feed.get();
        }
        if (feed->track && first_with_track == nullptr) {
            first_with_track = feed.get();
        }
    }
    return first_with_track;
}

BedVitals Bed::merged() const {
    BedVitals all{
        {.signal = Signal::NoData, .reason = Reason::Offline, .stress_reason = Reason::Offline}};
    const Feed* leader = lead();
    for (const auto& feed : feeds_) {
        if (feed->track && (feed->online() || feed.get() == leader)) {
            all.add(feed->device.settings().name, feed->track->vitals());
        }
    }
    return all;
}

Json Bed::vitalsJson() const {
    const BedVitals all = merged();
    Json json = formats::toJson(all.vitals);
    json["device"] = formats::textOrNull(all.device);
    json["pulse_device"] = formats::textOrNull(all.pulse_device);
    json["spo2_device"] = formats::textOrNull(all.spo2_device);
    return json;
}

void Bed::updateAlarms() {
    alarms::Observation observed{.vitals = merged().vitals,
                                 .storage_fault = context_.storage_fault};
    for (std::size_t i = 0; i < feeds_.size(); ++i) {
        const auto& feed = feeds_[i];
        const std::size_t place = i % observed.offline_devices.size();
        const std::optional<bool> offline = feed->device.offline();
        observed.adapter_fault |= feed->device.adapterFault();
        if (feed->device.settings().optional &&
            (offline != false || !feed->track ||
             !(feed->track->vitals().pulse_bpm || feed->track->vitals().spo2_pct))) {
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
            observed.wrong_rate |= feed->device.wrongRate();
            observed.addSource(feed->device.stream(),
                               feed->track ? feed->track->vitals() : Vitals{}, place);
        }
    }
    alarms_.update(observed);
}

std::vector<Device*> Bed::devices() const {
    std::vector<Device*> all;
    all.reserve(feeds_.size());
    for (const auto& feed : feeds_) {
        all.push_back(&feed->device);
    }
    return all;
}

bool Bed::online() const {
    return std::ranges::any_of(feeds_, &Feed::online);
}

bool Bed::occupied() const {
    const Vitals now = merged().vitals;
    return !still_worn_ && (now.pulse_bpm || now.spo2_pct || !alarms_.ofPatient().empty());
}

void Bed::publishAvailability() {
    const auto same = [](bool published, const auto& feed) { return published == feed->online(); };
    if (published_online_ && std::ranges::equal(*published_online_, feeds_, same)) {
        return;
    }
    published_online_.emplace();
    Json devices = Json::object();
    for (const auto& feed : feeds_) {
        published_online_->push_back(feed->online());
        devices[feed->device.settings().name] = feed->online() ? "online" : "offline";
    }
    voice_.say("availability", {{"state", online() ? "online" : "offline"}, {"devices", devices}},
               Delivery::Retained);
}

Json Bed::status(bool with_patient) const {
    Json json{{"bed", voice_.bed()},
              {"state", online() ? "online" : "offline"},
              {"simulated", voice_.simulated},
              {"session_id", formats::orNull(voice_.session_id)}};
    json["session_started"] = session_ ? Json(utcText(session_->started_utc)) : Json();
    if (with_patient) {
        json["patient"] = patientJson(patient());
    }
    json["vitals"] = vitalsJson();
    json.update(alarms_.active());
    json.update(limits_.toJson());
    json["guided"] = guide_.state();
    Json& devices = json["devices"] = Json::array();
    for (const auto& feed : feeds_) {
        devices.push_back(feed->device.status());
    }
    return json;
}

}  // namespace pulsegate::station
