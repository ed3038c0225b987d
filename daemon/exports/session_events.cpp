#include "exports/session_events.hpp"

#include <algorithm>
#include <cmath>

namespace pulsegate::exports {
namespace {

/// A date further off than this was written while the station's clock was wrong.
constexpr double kLongestSessionS = 90 * 86400.0;

/// Puts a date on the session's clock: by the vitals of that moment, if there are any.
double secondOf(store::Database& database, const About& about, double utc) {
    const auto whole = static_cast<std::int64_t>(utc);
    store::Query row =
        database.query("SELECT max(t_s) FROM vitals WHERE utc BETWEEN ? AND ? AND session_id = ?",
                       whole - 2, whole, about.session_id);
    const double counted_s = std::round(utc - *about.start_utc);
    row.next();
    return row.realOrNull(0).value_or(counted_s > kLongestSessionS ? about.duration_s
                                                                   : std::max(counted_s, 0.0));
}

Json objectFrom(const std::string& text) {
    Json parsed = formats::tryFromText(text);
    return parsed.is_object() ? parsed : Json::object();
}

void readAlarmRecords(store::Database& database, About& about) {
    store::Query row = database.query(
        "SELECT condition, priority, t_s, raised_utc, coalesce(latched_utc, cleared_utc), value, "
        "limit_value, historical, "
        "(SELECT min(utc) FROM alarm_events WHERE alarm_id = a.id AND event = 'acknowledged'), "
        "(SELECT max(CASE priority WHEN 'high' THEN 2 WHEN 'medium' THEN 1 ELSE 0 END) "
        "FROM alarm_events WHERE alarm_id = a.id) FROM alarms a WHERE session_id = ? ORDER BY "
        "rowid",
        about.session_id);
    while (row.next()) {
        const auto condition = fromName<Condition>(row.text(0));
        if (!condition) {
            continue;
        }
        const double raised_utc = row.real(3);
        const double start_s = row.isNull(2) ? secondOf(database, about, raised_utc) : row.real(2);
        const auto later_s = [&](int column) -> std::optional<double> {
            if (row.isNull(column)) {
                return std::nullopt;
            }
            const double elapsed_s = std::round(row.real(column) - raised_utc);
            const bool date_stepped = elapsed_s < 0 || start_s + elapsed_s > about.duration_s + 60;
            return date_stepped ? std::max(start_s, secondOf(database, about, row.real(column)))
                                : start_s + elapsed_s;
        };
        about.alarms.push_back(
            {.condition = *condition,
             .priority = std::max(fromName<Priority>(row.text(1)).value_or(Priority::High),
                                  static_cast<Priority>(row.integer(9))),
             .start_s = start_s,
             .acknowledged_s = later_s(8),
             .end_s = later_s(4),
             .value = row.realOrNull(5),
             .limit = row.realOrNull(6),
             .sounded = row.integer(7) == 0});
    }
}

/// A pressure that we measured is stored both as a finding and as a measurement.
bool isFinding(const std::vector<store::Finding>& pressures, double utc,
               std::optional<double> systolic_mmhg) {
    return systolic_mmhg && std::ranges::any_of(pressures, [&](const store::Finding& finding) {
               return std::abs(finding.utc - utc) < 2 &&
                      std::abs(numberAt(objectFrom(finding.detail), "systolic_mmhg").value_or(0) -
                               *systolic_mmhg) < 1;
           });
}

void readOwnMeasurements(store::Database& database, About& about) {
    const auto pressures = store::readFindings(database, *about.session_id, "blood_pressure");
    store::Query row = database.query(
        "SELECT utc, notes, systolic_mmhg, diastolic_mmhg, mean_mmhg, pulse_bpm, spo2_pct, "
        "(SELECT device_name FROM streams s WHERE s.session_id = m.session_id AND s.device_id = "
        "m.device_id), "
        "driver FROM measurements m JOIN devices d ON d.id = device_id WHERE session_id = ? ORDER "
        "BY m.rowid",
        about.session_id);
    while (row.next()) {
        if (isFinding(pressures, row.real(0), row.realOrNull(2))) {
            continue;
        }
        Json detail = Json::object();
        int column = 2;
        for (const char* key :
             {"systolic_mmhg", "diastolic_mmhg", "mean_mmhg", "pulse_bpm", "spo2_pct"}) {
            if (const auto value = row.realOrNull(column++)) {
                detail[key] = *value;
            }
        }
        const Json notes = formats::tryFromText(row.text(1));
        for (const Json& note : notes.is_array() ? notes : Json::array()) {
            if (note == "spo2_uncalibrated") {
                detail["spo2_calibrated"] = false;
            } else if (note == "stressed" || note == "not_stressed") {
                detail["device_verdict"] = note;
            } else if (note.is_string()) {
                const std::string before = textAt(detail, "remarks");
                detail["remarks"] = before + (before.empty() ? "" : ", ") + note.get<std::string>();
            }
        }
        about.events.push_back({secondOf(database, about, row.real(0)), "measurement",
                                row.text(row.isNull(7) ? 8 : 7), detail});
    }
}

void readActions(store::Database& database, About& about) {
    store::Query row = database.query(
        "SELECT utc, action, actor, detail FROM audit WHERE session_id = ? AND action != 'note' "
        "ORDER BY rowid",
        about.session_id);
    while (row.next()) {
        Json detail = {{"action", row.text(1)}, {"actor", row.text(2)}};
        const Json arguments = objectFrom(row.text(3));
        for (const char* key : {"condition", "limit", "urgent_limit", "delay_s", "enabled",
                                "duration_s", "kind", "to"}) {
            if (arguments.contains(key)) {
                detail[key] = arguments[key];
            }
        }
        about.events.push_back({secondOf(database, about, row.real(0)), "action", "", detail});
    }
}

}  // namespace

void readHappenings(store::Database& database, About& about) {
    readAlarmRecords(database, about);
    for (const store::Finding& finding : store::readFindings(database, *about.session_id)) {
        about.events.push_back(
            {finding.t_s, finding.kind, finding.device_name, objectFrom(finding.detail)});
    }
    readOwnMeasurements(database, about);
    readActions(database, about);
    std::ranges::stable_sort(about.alarms, {}, &AlarmRecord::start_s);
    settle(about.events);
}

}  // namespace pulsegate::exports
