#include "commands/table.hpp"

#include <fmt/format.h>

#include "config/suggest.hpp"
#include "errors.hpp"
#include "station/station.hpp"

namespace pulsegate::commands {
namespace {

station::Bed& bedOf(const Call& call) {
    const auto& beds = call.station.beds();
    const std::string name = call.arguments.at("bed");
    if (const auto bed = beds.find(name); bed != beds.end()) {
        return *bed->second;
    }
    std::vector<std::string_view> names;
    names.reserve(beds.size());
    for (const auto& entry : beds) {
        names.emplace_back(entry.first);
    }
    throw Refusal(fmt::format("unknown bed \"{}\"; {}", name, config::suggest(name, names)));
}

station::Bed& bedInSession(const Call& call) {
    station::Bed& bed = bedOf(call);
    if (!bed.sessionId()) {
        throw Refusal("the bed has no session");
    }
    return bed;
}

Json status(const Call& call) {
    Json json = call.station.health();
    Json& beds = json["beds"] = Json::array();
    for (const auto& entry : call.station.beds()) {
        beds.push_back(entry.second->status(call.caller.may_see_patients));
    }
    return json;
}

Json acknowledge(const Call& call) {
    std::optional<Condition> only;
    if (call.arguments.contains("condition")) {
        const std::string name = call.arguments["condition"];
        only = fromName<Condition>(name);
        if (!only) {
            throw Refusal(fmt::format("unknown condition \"{}\"; {}", name,
                                      config::suggest(name, kNames<Condition>)));
        }
    }
    return {{"acknowledged", bedOf(call).alarms().acknowledge(only)}};
}

Json pause(const Call& call) {
    station::BedAlarms& alarms = bedOf(call).alarms();
    const double duration_s = call.arguments.value("duration_s", alarms.rules().pause_s);
    if (duration_s < 1 || duration_s > alarms::kMaxPauseS) {
        throw Refusal(fmt::format("duration_s must be from 1 to {}", alarms::kMaxPauseS));
    }
    alarms.pause(duration_s);
    return {{"paused_until", alarms.active()["paused_until"]}};
}

Json resume(const Call& call) {
    bedOf(call).alarms().resume();
    return Json::object();
}

Json admit(const Call& call) {
    station::Bed& bed = bedOf(call);
    store::Patient patient{call.arguments.value("patient", ""), call.arguments.value("name", "")};
    if (patient == store::Patient{}) {
        throw Refusal("give the patient's code, name or both");
    }
    if (const auto present = bed.patient()) {
        const bool same =
            present->code.empty() ? present->name == patient.name : present->code == patient.code;
        if (!same) {
            throw Refusal("the bed has another patient; discharge them first");
        }
        if (patient.name.empty()) {
            patient.name = present->name;
        }
    }
    for (const auto& [name, other] : call.station.beds()) {
        if (other.get() != &bed && !patient.code.empty() && other->patient() &&
            other->patient()->code == patient.code) {
            throw Refusal(fmt::format("this patient is on {}; discharge them there first", name));
        }
    }
    bed.admit(patient);
    return {{"session_id", *bed.sessionId()}};
}

Json discharge(const Call& call) {
    station::Bed& bed = bedOf(call);
    Json data{{"session_id", formats::orNull(bed.sessionId())}};
    bed.discharge();
    return data;
}

Json tell(const Call& call) {
    std::string refusal = "the bed has no device of that name";
    for (station::Device* device : bedOf(call).devices()) {
        if (call.arguments.value("device", device->settings().name) == device->settings().name) {
            const auto why = device->command(call.arguments["action"].get<std::string>(),
                                             call.arguments["value"].get<std::string>());
            if (!why) {
                return {{"device", device->settings().name}};
            }
            refusal = *why;
        }
    }
    throw Refusal(refusal);
}

Json reload(const Call& call) try {
    call.station.context().reload();
    return Json::object();
} catch (const UsageError& error) {
    throw Refusal(error.what());
}

template <Cue::Kind Kind>
Json markRest(const Call& call) {
    bedInSession(call).cue({Kind});
    return Json::object();
}

}  // namespace

std::span<const Command> all() {
    using Type = Parameter::Type;
    constexpr Parameter kBed{"bed", "The bed", Type::Text, true};
    static const std::vector<Command> table{
        {"status", "Show the running station and its beds", {}, false, status},
        {"acknowledge",
         "Acknowledge a bed's alarms",
         {kBed, {"condition", "Only this alarm, such as spo2_low"}},
         true,
         acknowledge},
        {"pause",
         "Raise no alarm on a bed for a short time",
         {kBed, {"duration_s", "Seconds, if not alarms.pause_s", Type::Number}},
         true,
         pause},
        {"resume", "End a pause early", {kBed}, true, resume},
        {"admit",
         "Name the patient of a bed's session",
         {kBed,
          {"patient", "A code by which the patient is known again"},
          {"name", "The patient's name"}},
         true,
         admit},
        {"discharge", "End a bed's session and its patient's alarms", {kBed}, true, discharge},
        {"rest-begin",
         "Mark that the patient is at rest, for the stress index",
         {kBed},
         true,
         markRest<Cue::Kind::RestBegins>},
        {"rest-end", "Mark that the rest is over", {kBed}, true, markRest<Cue::Kind::RestEnds>},
        {"tell",
         "Give a command to a bed's wearable",
         {kBed,
          {"action", "measure, mode, output or occlusion", Type::Text, true},
          {"value", "Such as spo2, ecg or abort", Type::Text, true},
          {"device", "Which of the bed's devices"}},
         true,
         tell},
        {"reload", "Read the configuration again", {}, true, reload},
    };
    return table;
}

}  // namespace pulsegate::commands
