#include "web/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "mqtt/untrusted.hpp"
#include "types/vital_signs.hpp"

namespace pulsegate::web {
namespace {

// Many keys are missing for a station that is known from MQTT alone.
using mqtt::member;

const Json& member(const Json& json, const char* key, const char* inner_key) {
    return member(member(json, key), inner_key);
}

bool isOnline(const Json& json) {
    return member(json, "state") == "online";
}

std::string label(std::string_view name, const Json& value) {
    std::string escaped;
    for (const char c : value.is_string() ? value.get<std::string>() : "") {
        if (c == '\\' || c == '"' || c == '\n') {
            escaped += '\\';
        }
        escaped += c == '\n' ? 'n' : c;
    }
    return fmt::format("{}=\"{}\"", name, escaped);
}

/// Keeps each metric's lines together, as the format demands.
class Exposition {
public:
    void add(std::string_view name, std::string_view help, const std::string& labels,
             const Json& value) {
        if (!value.is_number() && !value.is_boolean()) {
            return;
        }
        std::string& lines = families_[name];
        if (lines.empty()) {
            lines = fmt::format("# HELP pulsegate_{0} {1}\n# TYPE pulsegate_{0} {2}\n", name, help,
                                name.ends_with("_total") ? "counter" : "gauge");
        }
        const double number = value.is_number() ? value.get<double>() : value.get<bool>() ? 1 : 0;
        lines += fmt::format("pulsegate_{}{} {}\n", name, labels.empty() ? "" : "{" + labels + "}",
                             number);
    }

    std::string text() const {
        std::string all;
        for (const auto& family : families_) {
            all += family.second;
        }
        return all;
    }

private:
    std::map<std::string_view, std::string> families_;
};

void addVitals(Exposition& out, const std::string& labels, const Json& vitals) {
    for (const VitalSign& sign : kVitalSigns) {
        out.add(sign.names.metric, sign.names.metric_help, labels, member(vitals, sign.key));
    }
    if (const Json& signal = member(vitals, "signal"); signal.is_string()) {
        out.add("signal_good", "Whether the signal is good.", labels, signal == "good");
    }
}

void addAlarms(Exposition& out, const std::string& labels, const Json& bed) {
    const Json& alarms = member(bed, "alarms");
    std::size_t unacknowledged = 0;
    for (const Json& alarm : alarms) {
        out.add("alarm", "An alarm that is active.",
                labels + "," + label("condition", member(alarm, "condition")) + "," +
                    label("priority", member(alarm, "priority")),
                1);
        unacknowledged += member(alarm, "acknowledged") == true ? 0 : 1;
    }
    out.add("alarms_active", "Active alarms.", labels, alarms.size());
    out.add("alarms_unacknowledged", "Active alarms not acknowledged.", labels, unacknowledged);
    out.add("bed_standby", "Whether the bed is on standby.", labels,
            member(bed, "standby") == true);
    out.add("alarms_paused", "Whether alarms are paused.", labels,
            !member(bed, "paused_until").is_null());
}

void addBed(Exposition& out, const std::string& labels, const Json& bed) {
    out.add("bed_online", "Whether any device of the bed gives data.", labels, isOnline(bed));
    out.add("bed_simulated", "Whether the patient is simulated.", labels, member(bed, "simulated"));
    if (isOnline(bed)) {
        addVitals(out, labels, member(bed, "vitals"));
    }
    addAlarms(out, labels, bed);
    for (const Json& device : member(bed, "devices")) {
        const std::string its = labels + "," + label("device", member(device, "name"));
        out.add("device_online", "Whether the device gives data.", its, isOnline(device));
        out.add("device_frames_total", "Frames received.", its, member(device, "frames"));
        out.add("device_lost_frames_total", "Frames lost.", its, member(device, "lost_frames"));
        out.add("device_dropped_bytes_total", "Bytes that could not be decoded.", its,
                member(device, "dropped_bytes"));
        out.add("device_connections_total", "Times that the link came up.", its,
                member(device, "connections"));
    }
}

void addStation(Exposition& out, const std::string& labels, const Json& station) {
    out.add("uptime_seconds", "Time since the station began.", labels, member(station, "uptime_s"));
    if (member(station, "storage").is_object()) {
        out.add("storage_fault", "Whether nothing is being stored.", labels,
                !member(station, "storage", "fault").is_null());
    }
    out.add("storage_queued_bytes", "Records waiting for the disk.", labels,
            member(station, "storage", "queued_bytes"));
    out.add("storage_dropped_records_total", "Records that were never stored.", labels,
            member(station, "storage", "dropped_records"));
    out.add("mqtt_connected", "Whether the broker is connected.", labels,
            member(station, "mqtt", "connected"));
    out.add("mqtt_outbox_messages", "Alarm messages that the broker has yet to accept.", labels,
            member(station, "mqtt", "outbox"));
}

}  // namespace

Response metricsResponse(const Json& stations, std::size_t viewers) {
    Exposition out;
    out.add("build_info", "The version of this server.", label("version", PULSEGATE_VERSION), 1);
    out.add("http_websockets", "Open WebSockets.", "", viewers);
    for (const Json& station : stations) {
        const std::string labels = label("station", member(station, "station"));
        out.add("station_online", "Whether the station is running.", labels, isOnline(station));
        if (isOnline(station)) {
            addStation(out, labels, station);
        }
        for (const Json& bed : member(station, "beds")) {
            addBed(out, labels + "," + label("bed", member(bed, "bed")), bed);
        }
    }
    return {.content_type = "text/plain; version=0.0.4; charset=utf-8", .body = out.text()};
}

std::vector<std::string_view> healthProblems(const Json& stations) {
    std::vector<std::string_view> problems;
    const auto note = [&](std::string_view problem, bool present) {
        if (present && std::ranges::find(problems, problem) == problems.end()) {
            problems.push_back(problem);
        }
    };
    for (const Json& station : stations) {
        note("station_offline", !isOnline(station));
        note("storage_fault", !member(station, "storage", "fault").is_null());
        note("broker_disconnected", member(station, "mqtt", "connected") == false);
    }
    return problems;
}

Response healthResponse(const std::vector<std::string_view>& problems) {
    return jsonResponse({{"status", problems.empty() ? "ok" : "failing"}, {"problems", problems}},
                        problems.empty() ? 200 : 503);
}

}  // namespace pulsegate::web
