// The part of Bed that belongs to its present patient, and goes with them.

#include "station/feed.hpp"

namespace pulsegate::station {

void Bed::claimSession() {
    if (std::exchange(still_worn_, false)) {
        alarms_.discharge();
        endSession("taken_off");
    }
    if (!session_) {
        openSession();
    }
    session_->last_data_s = context_.loop.nowS();
    if (session_->last_pulse_s) {
        session_->last_pulse_s = session_->last_data_s;
    }
    session_->undated = false;
    session_->needs_pulse_by_s.reset();
}

void Bed::admit(const store::Patient& patient) {
    claimSession();
    if (!session_->patient) {
        alarms_.admit();
    }
    const bool known_before = session_->patient && session_->patient->code == patient.code;
    session_->patient = patient;
    for (const auto& feed : feeds_) {
        if (feed->track) {
            feed->track->setBody(patient.body);
        }
    }
    context_.writer.put(store::PatientNamed{*voice_.session_id, patient});
    if (!known_before) {
        recallRest();
    }
}

void Bed::discharge(const std::string& cause) {
    const bool was_discharged = still_worn_;
    still_worn_ = online() && watch_.vitals().signal != Signal::NoFinger;
    alarms_.discharge();
    endSession(was_discharged ? "taken_off" : cause);
}

void Bed::moveTo(Bed& other) {
    const store::Patient patient = *session_->patient;
    const Json own_limits = limits_.own();
    const Input* leader = watch_.lead();
    const std::optional<RestBaseline> rest =
        leader != nullptr && leader->track->rest() ? leader->track->rest() : session_->known_rest;
    alarms_.resume();
    const std::vector<Alarm> active = alarms_.ofPatient();
    discharge("moved");
    other.discharge();
    other.admit(patient);
    other.session_->known_rest = rest;
    if (!own_limits.empty()) {
        other.limits_.restore(own_limits);
        other.storeLimits();
    }
    for (const Alarm& alarm : active) {
        other.alarms_.adopt(alarm);
    }
}

void Bed::setOwnLimits(const Json& own) {
    if (!session_ && own.empty()) {
        return;
    }
    const alarms::Rules rules = limits_.rulesWith(own);
    if (!own.empty()) {
        claimSession();
    }
    limits_.setOwn(own, rules);
    storeLimits();
}

void Bed::storeLimits() {
    const Json& own = limits_.own();
    context_.writer.put(
        store::LimitsSet{*voice_.session_id, own.empty() ? "" : formats::toText(own)});
}

void Bed::note(const std::string& text) {
    // Not published, since it may well name the patient.
    context_.writer.put(store::Finding{context_.loop.utcS(), *voice_.session_id,
                                       *rounded(sessionS(), kVitalDecimals), "note", "",
                                       formats::toText({{"text", text}})});
}

void Bed::storeRest() {
    session_->rest_stored_s = context_.loop.nowS();
    for (const auto& feed : feeds_) {
        if (const auto rest =
                feed->track && session_->patient ? feed->track->rest() : std::nullopt) {
            context_.writer.put(store::RestLearnt{*voice_.session_id, *rest});
            return;
        }
    }
}

void Bed::recallRest() {
    const auto answer = session_lifetime_.guard([this](const std::optional<RestBaseline>& rest) {
        if (rest) {
            session_->known_rest = rest;
            cue({Cue::Kind::KnownRest, *rest});
        }
    });
    context_.writer.ask([answer, id = *voice_.session_id](store::Database& database) {
        return [answer = answer, rest = store::readRest(database, id)]() mutable { answer(rest); };
    });
}

}  // namespace pulsegate::station
