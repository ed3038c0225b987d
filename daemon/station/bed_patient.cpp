// The part of Bed that belongs to its present patient, and goes with them.

#include "station/feed.hpp"

namespace pulsegate::station {

void Bed::claimSession() {
    if (!session_) {
        openSession();
    }
    stay_.claim(context_.loop.nowS());
}

void Bed::leaveDataBehind() {
    // What a pause has held back belongs to the session that ends.
    alarms_.resume();
    endSession(stay_.memory().still_worn ? "taken_off" : "discharged");
}

void Bed::admit(const store::Patient& patient, bool renames) {
    claimSession();
    stay_.admit(context_.loop.nowS());
    correct(patient, renames);
    alarms_.admit();
    updateAlarms();
}

void Bed::correct(const store::Patient& patient, bool renames) {
    const bool known_before = session_->patient && session_->patient->code == patient.code;
    session_->patient = patient;
    for (const auto& feed : feeds_) {
        if (feed->track) {
            feed->track->setBody(patient.body);
        }
    }
    storePatient(renames);
    if (!known_before && !inDoubt()) {
        recallRest();
    }
}

void Bed::storePatient(bool renames) {
    const auto suspicion = stay_.memory().suspicion;
    context_.writer.put(store::PatientNamed{*voice_.session_id, session_->patient, renames,
                                            session_->continues_id,
                                            std::string(suspicion ? nameOf(*suspicion) : "")});
    revision_ = context_.nextMessageId();
    storeState();
}

void Bed::vacate(const std::string& cause) {
    const ward::Sight last_sight = sight();
    moved_alarms_.clear();
    endSession(stay_.memory().still_worn ? "taken_off" : cause);
    stay_.discharge(context_.loop.nowS(), last_sight);
    revision_ = context_.nextMessageId();
    storeState();
}

void Bed::discharge() {
    alarms_.resume();
    vacate("discharged");
    alarms_.discharge();
    updateAlarms();
}

void Bed::moveTo(Bed& other) {
    alarms_.resume();
    other.alarms_.resume();
    const Session leaving = *session_;
    const store::Id earlier_id = *voice_.session_id;
    const Json own_limits = limits_.own();
    const ward::Stay::Memory memory = stay_.memory();
    const Input* leader = watch_.lead();
    const auto learnt = leader != nullptr && !inDoubt() ? leader->track->rest() : std::nullopt;

    // Both beds' records go before any alarm's, which is committed at once: a crash then finds the
    // patient on exactly one of them.
    vacate("moved");
    other.claimSession();
    other.session_->continues_id = earlier_id;
    other.session_->known_rest = learnt ? learnt : leaving.known_rest;
    other.limits_.restore(own_limits);
    other.storeLimits();
    other.admit(*leaving.patient);
    if (memory.asking) {
        // It may be a stranger who was moved.
        other.stay_.suspect(*memory.suspicion);
        other.storePatient();
    }
    moved_alarms_ = alarms_.ofPatient();
    for (const Alarm& alarm : moved_alarms_) {
        other.alarms_.adopt(alarm);
    }
    alarms_.discharge();
    updateAlarms();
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
    storeState();
}

void Bed::storeLimits() {
    const Json& own = limits_.own();
    revision_ = context_.nextMessageId();
    context_.writer.put(
        store::LimitsSet{*voice_.session_id, own.empty() ? "" : formats::toText(own)});
}

void Bed::note(const std::string& text) {
    // Not published, since it may well name the patient.
    context_.writer.put(store::Finding{context_.loop.utcS(), *voice_.session_id,
                                       *rounded(sessionS(), kVitalDecimals), "note", "",
                                       formats::toText({{"text", text}})});
    if (const ward::Stay::Memory memory = stay_.memory(); patient() && !memory.asking) {
        stay_.noteWritten();
        // It is about the patient who is away, so whoever comes next gets yet another session.
        if (memory.suspicion) {
            stay_.dropSuspicion();
            storePatient();
            suspect(*memory.suspicion);
        }
    }
}

void Bed::storeRest() {
    session_->rest_stored_s = context_.loop.nowS();
    for (const auto& feed : feeds_) {
        if (const auto rest = feed->track && session_->patient && !inDoubt() ? feed->track->rest()
                                                                             : std::nullopt) {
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
