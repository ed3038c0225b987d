#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "config/parts.hpp"
#include "serial/serial_port.hpp"

namespace pulsegate::config {
namespace {

constexpr int kMostLinks = 64;
constexpr std::size_t kLongestPin = 16;

/// Null for `auto`.
const drivers::DriverInfo* readDriver(const Section& section) {
    std::vector<std::string_view> names = driverNames();
    names.push_back(kAutoDriver);
    const auto name = section.oneOf("driver", names);
    if (!name) {
        section.fail("driver",
                     fmt::format("is missing; the choices are {}", fmt::join(names, ", ")));
    }
    return drivers::findDriver(*name);
}

std::string readAddress(const Section& section, std::string_view key) {
    std::string address = section.text(key).value_or("");
    bool valid = address.size() == std::string_view("00:A0:50:12:34:56").size();
    for (std::size_t i = 0; i < address.size(); ++i) {
        const auto letter = static_cast<unsigned char>(address[i]);
        valid &= i % 3 == 2 ? letter == ':' || letter == '-' : std::isxdigit(letter) != 0;
        address[i] = i % 3 == 2 ? ':' : static_cast<char>(std::toupper(letter));
    }
    if (!valid) {
        section.fail(key, "must be a Bluetooth address, such as \"00:A0:50:12:34:56\"");
    }
    return address;
}

Transport readTransport(const Section& section, const drivers::DriverInfo* driver) {
    std::vector<std::string_view> given;
    std::ranges::copy_if(kNames<Transport>, std::back_inserter(given),
                         [&](std::string_view key) { return section.has(key); });
    if (given.size() != 1) {
        section.fail(given.empty() ? "serial" : given[1],
                     "a device needs exactly one of serial = \"PORT\", ble = \"ADDRESS\" and spp = "
                     "\"ADDRESS\"");
    }
    const Transport transport = *fromName<Transport>(given[0]);
    if (driver == nullptr && transport != Transport::Serial) {
        section.fail(
            "driver",
            "auto is for serial ports; `pulsegate scan` names the driver of a Bluetooth device");
    }
    if (driver != nullptr && !std::array{driver->serial.has_value(), driver->gatt.has_value(),
                                         driver->spp}[static_cast<std::size_t>(transport)]) {
        section.fail(given[0],
                     fmt::format("the driver {} has no such link; docs/devices.md lists its links",
                                 driver->name));
    }
    return transport;
}

void refuseKeys(const Section& section, std::initializer_list<std::string_view> keys,
                std::string_view why) {
    for (const std::string_view key : keys) {
        if (section.has(key)) {
            section.fail(key, why);
        }
    }
}

void readLink(const Section& section, Device& device) {
    if (device.transport == Transport::Serial) {
        refuseKeys(section, {"adapter", "pair", "pin"}, "is only for Bluetooth");
        device.address = *section.path("serial");
        assignIf(device.baud, section.integer("baud", 1200, 2'000'000));
        if (device.baud && !serial::isSupportedBaud(*device.baud)) {
            section.fail("baud", "must be a standard rate, such as 9600 or 115200");
        }
        return;
    }
    refuseKeys(section, {"baud"}, "is only for a serial port");
    device.address = readAddress(section, nameOf(device.transport));
    device.adapter = section.has("adapter") ? readAddress(section, "adapter") : "";
    assignIf(device.pin, section.text("pin"));
    if (section.has("pin") && (device.pin.empty() || device.pin.size() > kLongestPin)) {
        section.fail("pin", "must be 1 to 16 characters");
    }
    device.pair = section.flag("pair").value_or(!device.pin.empty());
}

Device readDevice(const Section& section, const MonitorSettings& monitor) {
    std::vector<std::string_view> keys = sensorKeys();
    keys.insert(keys.begin(), {"bed", "name", "driver", "serial", "ble", "spp", "baud", "adapter",
                               "pair", "pin", "rate_hz", "columns", "optional", "simulated"});
    section.allowOnly(keys);
    Device device;
    assignIf(device.bed, section.name("bed"));
    if (device.bed.empty()) {
        section.fail("bed", "is missing; name the bed, such as \"bed-1\"");
    }
    const drivers::DriverInfo* driver = readDriver(section);
    device.driver = driver != nullptr ? driver->name : kAutoDriver;
    assignIf(device.name, section.name("name"));
    device.transport = readTransport(section, driver);
    readLink(section, device);
    device.options.rate_hz = section.number("rate_hz", kMinRateHz, kMaxRateHz);
    assignIf(device.options.columns, section.texts("columns"));
    if (driver == nullptr) {
        refuseKeys(section, {"baud", "rate_hz", "columns"}, "needs a named driver, not auto");
    } else {
        try {
            driver->stream(device.options);
        } catch (const std::invalid_argument& error) {
            section.fail("driver", error.what());
        }
    }
    device.monitor = readMonitor(section, monitor);
    device.optional = section.flag("optional").value_or(driver != nullptr && driver->occasional);
    assignIf(device.simulated, section.flag("simulated"));
    return device;
}

}  // namespace

std::vector<std::string_view> driverNames() {
    std::vector<std::string_view> names;
    for (const auto& driver : drivers::allDrivers()) {
        names.push_back(driver.name);
    }
    return names;
}

Bluetooth readBluetooth(const Section& section) {
    section.allowOnly({"max_links", "adapter"});
    Bluetooth bluetooth;
    assignIf(bluetooth.max_links, section.integer("max_links", 1, kMostLinks));
    for (const Section& adapter : section.sections("adapter")) {
        adapter.allowOnly({"address", "max_links"});
        std::size_t& max_links = bluetooth.max_links_by_adapter[readAddress(adapter, "address")] =
            bluetooth.max_links;
        assignIf(max_links, adapter.integer("max_links", 1, kMostLinks));
    }
    return bluetooth;
}

std::string freeName(std::span<const Device> others, const Device& device) {
    std::string name = device.name;
    const auto takes = [&](const Device& other) {
        return other.bed == device.bed && other.name == name;
    };
    for (int number = 2; std::ranges::any_of(others, takes); ++number) {
        name = fmt::format("{}-{}", device.name, number);
    }
    return name;
}

std::vector<Device> readDevices(const Section& root, const MonitorSettings& monitor) {
    std::vector<Device> devices;
    std::map<std::string, std::string> bed_by_address;
    for (const Section& section : root.sections("device")) {
        Device device = readDevice(section, monitor);
        const auto [user, is_new] =
            bed_by_address.emplace(serial::resolvedAddress(device.address), device.bed);
        if (!is_new) {
            section.fail(nameOf(device.transport),
                         fmt::format("{} already serves the bed {}", device.address, user->second));
        }
        const bool named = !device.name.empty();
        device.name = named ? device.name : device.driver;
        std::string name = freeName(devices, device);
        if (named && name != device.name) {
            section.fail("name", fmt::format("{} has a device of that name already", device.bed));
        }
        device.name = std::move(name);
        devices.push_back(std::move(device));
    }
    return devices;
}

}  // namespace pulsegate::config
