// The part of Bed that follows who is on it: through absences, standby and restarts.

#include <spdlog/spdlog.h>

#include <algorithm>

#include "station/feed.hpp"

namespace pulsegate::station {
namespace {

/// A date that seems to lie this far before the last data was set back.
constexpr double kDateSlackS = 2;

/// A name under by-id follows its cable to any port.
bool goesByPort(const config::Device& device) {
    return device.transport == config::Transport::Serial && !device.optional &&
           !device.address.starts_with("/dev/serial/by-id/");
}

}  // namespace

ward::Sight Bed::sight() const {
    const Vitals vitals = watch_.vitals();
    const bool has_pulse = vitals.pulse_bpm || vitals.spo2_pct;
    return {.has_pulse = has_pulse,
            .no_finger = vitals.signal == Signal::NoFinger,
            .offline = std::ranges::all_of(
                feeds_, [](const auto& feed) { return feed->device.offline().value_or(false); }),
            .in_trouble = stay_.memory().standby && alarms_.patientAlarmSounds()};
}

void Bed::followStay() {
    using ward::Holding;
    using Turn = ward::Stay::Turn;
    Holding holding = Holding::NoSession;
    if (session_) {
        holding = session_->patient       ? Holding::Admission
                  : limits_.own().empty() ? Holding::Data
                                          : Holding::OwnLimits;
    }
    switch (stay_.update(context_.loop.nowS(), sight(), holding, context_.session_idle_s)) {
        case Turn::TakenOff:
            takenOff();
            break;
        case Turn::Idle:
            endSession("idle");
            break;
        case Turn::Interrupted:
            endSession("interrupted");
            break;
        case Turn::Absent:
            suspect(ward::Suspicion::Absence);
            break;
        case Turn::None:
            break;
    }
    for (const auto& feed : feeds_) {
        feed->crossing_noted &= feed->device.lost();
    }
    storeState();
}

void Bed::takenOff() {
    endSession("taken_off");
    const auto sounds_on_new_bed = [&](const Alarm& alarm) {
        const auto moved = std::ranges::find(moved_alarms_, alarm.condition, &Alarm::condition);
        return moved != moved_alarms_.end() && moved->priority >= alarm.priority;
    };
    if (!moved_alarms_.empty() && std::ranges::all_of(alarms_.ofPatient(), sounds_on_new_bed)) {
        discharge();
    }
    moved_alarms_.clear();
}

void Bed::storeState() {
    const ward::Stay::Memory& memory = stay_.memory();
    limits_.setInDoubt(memory.asking);
    store::BedState state{
        .bed = voice_.bed(),
        .admitted_session_id = session_ && session_->patient ? voice_.session_id : std::nullopt,
        .standby = memory.standby,
        .still_worn = memory.still_worn,
        .asking = memory.asking,
        .withheld = alarms_.withheld()};
    for (const auto& feed : feeds_) {
        state.addresses.push_back(feed->device.settings().address);
    }
    if (state != stored_state_) {
        stored_state_ = state;
        context_.writer.put(state);
    }
}

void Bed::setStandby(bool standby) {
    standby ? stay_.enterStandby(context_.loop.nowS(), sight()) : stay_.leaveStandby();
    storeState();
    updateAlarms();
}

void Bed::suspect(ward::Suspicion suspicion) {
    if (!patient() || (inDoubt() && !stay_.hadPerson())) {
        return;
    }
    if (stay_.hadPerson()) {
        renewSession(suspicion == ward::Suspicion::Absence ? "idle" : "interrupted");
    }
    stay_.suspect(suspicion);
    storePatient();
    spdlog::warn("{}: whether this is still the admitted patient is in doubt ({})", voice_.bed(),
                 nameOf(suspicion));
}

void Bed::identify(bool same_patient) {
    stay_.dropSuspicion();
    stay_.claim(context_.loop.nowS());
    if (same_patient) {
        recallRest();
    } else {
        alarms_.dischargeEarlier();
        session_->patient.reset();
        session_->continues_id.reset();
        limits_.restore(Json::object());
        storeLimits();
    }
    storePatient();
    updateAlarms();
}

std::vector<std::string> Bed::looseCables() const {
    const double now_s = context_.loop.nowS();
    std::vector<std::string> drivers;
    for (const auto& feed : feeds_) {
        if (feed->device.lost() && goesByPort(feed->device.settings()) &&
            now_s - feed->last_data_s <= context_.session_idle_s) {
            drivers.push_back(feed->device.key().driver);
        }
    }
    return drivers;
}

void Bed::cablesMayCross(const std::string& driver) {
    for (const auto& feed : feeds_) {
        if (feed->device.lost() && feed->device.key().driver == driver &&
            !std::exchange(feed->crossing_noted, true)) {
            suspect(ward::Suspicion::Swap);
        }
    }
}

void Bed::restore(const store::BedState& state) {
    if (!state.outdated) {
        stay_.restore(context_.loop.nowS(),
                      {.standby = state.standby, .still_worn = state.still_worn});
    }
}

bool Bed::resume(const store::Session& stored, const std::optional<store::BedState>& state) {
    const double now_s = context_.loop.nowS();
    const double since_s = context_.loop.utcS() - stored.last_data_utc;
    const double away_s = std::max(0.0, since_s);
    const bool long_ago = away_s >= context_.session_idle_s;
    // A Pi boots with about the date at which it stopped, however long it was off.
    const bool date_tells = since_s > -kDateSlackS && (stored.boot_id == context_.loop.bootId() ||
                                                       context_.loop.dateIsTrusted());
    const bool outdated = state && state->outdated;
    // Format 2 kept no state of the beds, and its admissions ended with the idle time.
    const bool admitted =
        stored.patient && (state ? state->admitted_session_id == stored.id : !long_ago);
    if (session_ ||
        (!admitted && (stored.patient || long_ago || (outdated && !stored.limits.empty())))) {
        return false;
    }
    ward::Stay::Memory memory = stay_.memory();
    memory.suspicion = admitted ? fromName<ward::Suspicion>(stored.unconfirmed) : std::nullopt;
    memory.asking = memory.suspicion && state && state->asking;
    stay_.restore(now_s, memory);
    const double unseen_s =
        context_.loop.utcS() - stored.last_value_utc.value_or(stored.started_utc);
    stay_.sessionResumed(now_s, away_s, admitted ? std::max(away_s, unseen_s) : away_s, date_tells);
    reopenSession(stored, away_s);
    if (admitted && (outdated || long_ago || !date_tells)) {
        renewSession(stored.ended_utc ? stored.end_cause : "interrupted",
                     stored.ended_utc.value_or(stored.last_data_utc));
        stay_.suspect(outdated ? ward::Suspicion::Restore : ward::Suspicion::Absence);
    }
    // So that a database that is begun anew gets them too.
    if (admitted) {
        storePatient();
    }
    if (!inDoubt()) {
        recallRest();
    }
    recallCalibrations();
    return true;
}

void Bed::dateStepped(double step_s) {
    if (session_ && stay_.dateStepped(step_s, context_.session_idle_s)) {
        endSession("interrupted");
    }
}

}  // namespace pulsegate::station
