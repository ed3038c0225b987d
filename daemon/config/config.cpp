#include "config/config.hpp"

#include "config/document.hpp"
#include "config/parts.hpp"
#include "config/suggest.hpp"

namespace pulsegate::config {
namespace {

constexpr auto kLogLevels = std::to_array<std::string_view>({"debug", "info", "warn", "error"});

Section only(const Section& root, std::string_view name,
             const std::vector<std::string_view>& keys) {
    Section section = root.section(name);
    section.allowOnly(keys);
    return section;
}

void readBeds(const Section& beds, Config& config) {
    for (const Device& device : config.devices) {
        config.bed_alarms.emplace(device.bed, config.alarms);
    }
    for (const auto name : beds.keys()) {
        const auto bed = config.bed_alarms.find(std::string(name));
        if (bed == config.bed_alarms.end()) {
            std::vector<std::string_view> known;
            known.reserve(config.bed_alarms.size());
            for (const auto& entry : config.bed_alarms) {
                known.emplace_back(entry.first);
            }
            beds.fail(name, "no [[device]] is on this bed; " + suggest(name, known));
        }
        bed->second = readAlarms(only(beds, name, {"alarms"}).section("alarms"), config.alarms);
    }
}

}  // namespace

MonitorSettings readMonitor(const Section& section, MonitorSettings settings) {
    assignIf(settings.polarity, section.choice<Polarity>("polarity"));
    assignIf(settings.cleaning, section.choice<Cleaning>("cleaning"));
    assignIf(settings.window_s, section.integer("window_s", kMinWindowS, kMaxWindowS));
    assignIf(settings.window_step_s, section.integer("window_step_s", 5, kMaxWindowS));
    if (auto curve = section.numbers("spo2_curve")) {
        if (curve->size() != 2 && curve->size() != 3) {
            section.fail("spo2_curve", "must be [c0, c1] or [c0, c1, c2], for c0 + c1 R + c2 R^2");
        }
        curve->resize(3);
        settings.spo2_curve = {(*curve)[0], (*curve)[1], (*curve)[2], true};
    }
    return settings;
}

Config load(const std::optional<std::filesystem::path>& file,
            const std::vector<std::string>& overrides) {
    return loadWith(file, "", overrides);
}

Config loadWith(const std::optional<std::filesystem::path>& file, const std::string& addition,
                const std::vector<std::string>& overrides) {
    toml::table document =
        file || !addition.empty() ? readDocument(file.value_or(""), addition) : toml::table();
    for (const auto& assignment : overrides) {
        applyOverride(document, assignment);
    }
    const auto folder = file ? std::filesystem::absolute(*file).parent_path() : "";
    const Section root(&document, "", folder);
    root.allowOnly({"station", "storage", "mqtt", "http", "log", "session", "monitor", "alarms",
                    "bed", "device", "bluetooth"});

    Config config;
    assignIf(config.station, root.name("station"));
    config.database =
        only(root, "storage", {"path"}).path("path").value_or(folder / "pulsegate.db");
    if (const Section mqtt = root.section("mqtt"); mqtt.present()) {
        config.mqtt = readMqtt(mqtt, config.station);
    }
    config.bluetooth = readBluetooth(root.section("bluetooth"));
    config.http_listen = only(root, "http", {"listen"}).text("listen");
    assignIf(config.log_level, only(root, "log", {"level"}).oneOf("level", kLogLevels));
    assignIf(config.session_idle_s, only(root, "session", {"idle_s"}).number("idle_s", 5, 86400));
    config.monitor = readMonitor(
        only(root, "monitor", {"polarity", "cleaning", "window_s", "window_step_s", "spo2_curve"}),
        config.monitor);
    config.alarms = readAlarms(root.section("alarms"), config.alarms);
    config.devices = readDevices(root, config.monitor);
    readBeds(root.section("bed"), config);
    return config;
}

MonitorSettings withOverrides(const MonitorSettings& stored,
                              const std::vector<std::string>& overrides) {
    toml::table document;
    for (const auto& assignment : overrides) {
        if (assignment.starts_with("monitor.")) {
            applyOverride(document, assignment);
        }
    }
    return readMonitor(Section(&document, "", "").section("monitor"), stored);
}

}  // namespace pulsegate::config
