#include <fmt/format.h>

#include <cmath>
#include <sstream>

#include "commands/families.hpp"
#include "links/candidates.hpp"

namespace pulsegate::commands {
namespace {

Json driverList() {
    Json list = Json::array();
    list.push_back({{"name", config::kAutoDriver},
                    {"title", "Recognise it by itself"},
                    {"transports", Json::array({"serial"})}});
    for (const drivers::DriverInfo& driver : drivers::allDrivers()) {
        const std::array has{driver.serial.has_value(), driver.gatt.has_value(), driver.spp};
        Json transports = Json::array();
        for (std::size_t i = 0; i < has.size(); ++i) {
            if (has[i]) {
                transports.push_back(kNames<config::Transport>[i]);
            }
        }
        list.push_back(
            {{"name", driver.name}, {"title", driver.description}, {"transports", transports}});
    }
    return list;
}

Json discover(const Call& call) {
    const links::Discovery discovery = call.station.context().discover();
    Json found = Json::array();
    for (const links::Candidate& candidate : discovery.found) {
        found.push_back(links::toJson(candidate, call.station.config()));
    }
    return {{"scanning", discovery.scanning},
            {"problem", formats::orNull(discovery.problem)},
            {"found", found},
            {"drivers", driverList()}};
}

Json attach(const Call& call) {
    Json keys = call.arguments;
    for (const char* key : {"new_bed", "session_id", "revision"}) {
        keys.erase(key);
    }
    if (call.arguments.value("new_bed", false) && call.station.beds().contains(keys["bed"])) {
        throw Refusal("there is a bed of that name already", {{"stale", true}});
    }
    keys.emplace("driver", config::kAutoDriver);
    if (keys.contains("device")) {
        keys["name"] = call.arguments["device"];
        keys.erase("device");
    }
    if (keys.contains("columns")) {
        Json columns = Json::array();
        std::istringstream given(call.arguments["columns"].get<std::string>());
        for (std::string column; std::getline(given >> std::ws, column, ',');) {
            columns.push_back(column);
        }
        keys["columns"] = columns;
    }
    if (keys.contains("baud")) {
        keys["baud"] = std::lround(*numberOf(call, "baud", 1200, 2e6));
    }
    if (keys.contains("serial")) {
        const std::filesystem::path port = keys["serial"].get<std::string>();
        if (std::error_code ignored; !port.is_absolute() || !is_character_file(port, ignored)) {
            throw Refusal(
                "serial must be the whole path of a port that is plugged in, such as /dev/ttyUSB0");
        }
    }
    return {{"device", call.station.attach(keys)}};
}

Json detach(const Call& call) {
    station::Bed& bed = bedOf(call);
    const std::vector<station::Device*> devices = bed.devices();
    std::vector<std::string_view> names;
    names.reserve(devices.size());
    for (const station::Device* device : devices) {
        names.emplace_back(device->settings().name);
    }
    const auto index = indexOf(call, "device", names);
    if (!index && devices.size() > 1) {
        throw Refusal(fmt::format("say which device: {}", fmt::join(names, ", ")));
    }
    if (devices.size() == 1 && bed.patient()) {
        throw Refusal(
            "the bed's patient has no other device; attach one, or move or discharge them first");
    }
    if (devices.size() == 1 && !bed.alarms().ofPatient().empty() && !isConfirmed(call)) {
        throw unlessConfirmed("the bed has a patient alarm, which would end with its last device");
    }
    if (devices.empty()) {
        throw Refusal("the bed has no device");
    }
    const config::Device leaving = devices.at(index.value_or(0))->settings();
    call.station.detach(leaving);
    return {{"device", leaving.name}};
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

}  // namespace

std::vector<Command> deviceCommands() {
    return {
        {"discover", "Scan for devices; ask again for what it has found", {}, false, discover},
        {"attach",
         "Put a device on a bed, new or not, with no file to edit",
         {kBed,
          {"driver", "Needed for Bluetooth"},
          {"serial", "A serial port"},
          {"ble", "A Bluetooth LE address"},
          {"spp", "A Bluetooth serial address"},
          {"pin", "Pair with this PIN"},
          {"pair", "Pair without a PIN", Type::Flag},
          {"device", "A name for it"},
          {"baud", "If not the driver's own", Type::Number},
          {"rate_hz", "For a driver that takes it", Type::Number},
          {"columns", "For a driver that takes them, with commas between"},
          {"optional", "Its absence is no alarm", Type::Flag},
          {"simulated", "It gives no real patient's data", Type::Flag},
          {"new_bed", "Refuse to join a bed that exists", Type::Flag}},
         true,
         attach},
        {"detach",
         "Take a device off a bed",
         {kBed,
          {"device", "Which of the bed's devices"},
          {"confirm", "Even if a patient alarm ends with it", Type::Flag}},
         true,
         detach},
        {"tell",
         "Give a command to a bed's wearable",
         {kBed,
          {"action", "measure, mode, output or occlusion", Type::Text, true},
          {"value", "Such as spo2, ecg or abort", Type::Text, true},
          {"device", "Which of the bed's devices"}},
         true,
         tell},
    };
}

}  // namespace pulsegate::commands
