#include <fmt/format.h>

#include <algorithm>

#include "commands/families.hpp"

namespace pulsegate::commands {
namespace {

std::string trimmed(const std::string& text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    return first == std::string::npos
               ? ""
               : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

/// What is not given stays as it is.
void update(Body& body, const Call& call) {
    const auto take = [](auto& field, const auto& given) { field = given ? given : field; };
    take(body.age_years, numberOf(call, "age_years", 0, kMaxAgeYears));
    take(body.sex, choiceOf<Sex>(call, "sex"));
    take(body.weight_kg, numberOf(call, "weight_kg", kMinWeightKg, kMaxWeightKg));
    take(body.height_cm, numberOf(call, "height_cm", kMinHeightCm, kMaxHeightCm));
}

Json admit(const Call& call) {
    station::Bed& bed = bedOf(call);
    store::Patient patient{trimmed(call.arguments.value("patient", "")),
                           trimmed(call.arguments.value("name", ""))};
    if (patient.code.empty() && patient.name.empty()) {
        throw Refusal("give the patient's code, name or both");
    }
    const auto present = bed.patient();
    if (present) {
        const bool same =
            present->code.empty() ? present->name == patient.name : present->code == patient.code;
        if (!same) {
            throw Refusal("the bed has another patient; discharge them first");
        }
        patient.name = patient.name.empty() ? present->name : patient.name;
        patient.body = present->body;
    }
    update(patient.body, call);
    for (const auto& [name, other] : call.station.beds()) {
        if (other.get() != &bed && !patient.code.empty() && other->patient() &&
            other->patient()->code == patient.code) {
            throw Refusal(fmt::format("this patient is on {}; move or discharge them", name));
        }
    }
    if (call.arguments.value("new_session", false) && !present) {
        bed.discharge();
    }
    bed.admit(patient);
    return {{"session_id", *bed.sessionId()}};
}

Json moveToBed(const Call& call) {
    station::Bed& from = bedOf(call);
    station::Bed& to = bedOf(call, "to");
    if (!from.patient()) {
        throw Refusal("the bed has no named patient; admit them first");
    }
    if (to.patient()) {
        throw Refusal("the other bed has a patient; move or discharge them first");
    }
    if (to.occupied()) {
        throw Refusal(
            "the other bed has values or an alarm, which may be somebody else's; discharge it "
            "first");
    }
    to.limits().rulesWith(from.limits().own());  // refuses limits that do not fit there
    from.moveTo(to);
    return {{"session_id", *to.sessionId()}};
}

Json discharge(const Call& call) {
    station::Bed& bed = bedOf(call);
    Json data{{"session_id", formats::orNull(bed.sessionId())}};
    bed.discharge();
    return data;
}

Json note(const Call& call) {
    const std::string text = trimmed(call.arguments["text"]);
    if (text.empty()) {
        throw Refusal("the note is empty");
    }
    bedInSession(call).note(text);
    return Json::object();
}

}  // namespace

std::vector<Command> patientCommands() {
    return {
        {"admit",
         "Name the patient of a bed's session",
         {kBed,
          {"patient", "A code by which the patient is known again"},
          {"name", "The patient's name"},
          {"age_years", "For energy and the training zone", Type::Number},
          {"sex", "female or male"},
          {"weight_kg", "For energy", Type::Number},
          {"height_cm", "For distance", Type::Number},
          {"new_session", "The data so far is not this patient's", Type::Flag}},
         true,
         admit},
        {"move",
         "Move a patient, with their limits and baseline",
         {kBed, {"to", "The new bed", Type::Text, true}},
         true,
         moveToBed},
        {"discharge", "End a bed's session and its patient's alarms", {kBed}, true, discharge},
        {"note",
         "Add a note to a bed's session",
         {kBed, {"text", "The note", Type::Text, true}},
         true,
         note},
    };
}

}  // namespace pulsegate::commands
