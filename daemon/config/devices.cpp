#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "config/parts.hpp"
#include "links/serial_port.hpp"

namespace pulsegate::config {
namespace {

const drivers::DriverInfo& readDriver(const Section& section) {
    const std::vector<std::string_view> names = driverNames();
    const auto name = section.oneOf("driver", names);
    if (!name) {
        section.fail("driver",
                     fmt::format("is missing; the choices are {}", fmt::join(names, ", ")));
    }
    return *drivers::findDriver(*name);
}

void readLink(const Section& section, const drivers::DriverInfo& driver, Device& device) {
    const auto port = section.path("serial");
    if (!port) {
        section.fail("serial", "is missing; give the port, such as \"/dev/ttyUSB0\"");
    }
    if (!driver.serial) {
        section.fail("serial", fmt::format("the driver {} has no serial link", driver.name));
    }
    device.address = *port;
    assignIf(device.baud, section.integer("baud", 1200, 2'000'000));
    if (device.baud && !links::isSupportedBaud(*device.baud)) {
        section.fail("baud", "must be a standard rate, such as 9600 or 115200");
    }
}

Device readDevice(const Section& section, const MonitorSettings& monitor) {
    section.allowOnly({"bed", "name", "driver", "serial", "baud", "rate_hz", "columns", "polarity",
                       "spo2_curve", "simulated"});
    Device device;
    assignIf(device.bed, section.name("bed"));
    if (device.bed.empty()) {
        section.fail("bed", "is missing; name the bed, such as \"bed-1\"");
    }
    const drivers::DriverInfo& driver = readDriver(section);
    device.driver = driver.name;
    assignIf(device.name, section.name("name"));
    readLink(section, driver, device);
    device.options.rate_hz = section.number("rate_hz", kMinRateHz, kMaxRateHz);
    assignIf(device.options.columns, section.texts("columns"));
    try {
        driver.stream(device.options);
    } catch (const std::invalid_argument& error) {
        section.fail("driver", error.what());
    }
    device.monitor = readMonitor(section, monitor);
    assignIf(device.simulated, section.flag("simulated"));
    return device;
}

/// Two names of one port, such as /dev/ttyUSB0 and its by-id link, give the same result.
std::string resolvedAddress(const Device& device) {
    std::error_code error;
    const auto resolved = std::filesystem::canonical(device.address, error);
    return error ? device.address : resolved.string();
}

}  // namespace

std::vector<std::string_view> driverNames() {
    std::vector<std::string_view> names;
    for (const auto& driver : drivers::allDrivers()) {
        names.push_back(driver.name);
    }
    return names;
}

std::vector<Device> readDevices(const Section& root, const MonitorSettings& monitor) {
    std::vector<Device> devices;
    std::map<std::string, std::string> bed_by_address;
    for (const Section& section : root.sections("device")) {
        Device device = readDevice(section, monitor);
        const auto [user, is_new] = bed_by_address.emplace(resolvedAddress(device), device.bed);
        if (!is_new) {
            section.fail(nameOf(device.transport),
                         fmt::format("{} already serves the bed {}", device.address, user->second));
        }
        const auto taken = [&](const std::string& name) {
            return std::ranges::any_of(devices, [&](const Device& other) {
                return other.bed == device.bed && other.name == name;
            });
        };
        if (taken(device.name)) {
            section.fail("name", fmt::format("{} has a device of that name already", device.bed));
        }
        for (int number = 1; device.name.empty() || taken(device.name); ++number) {
            device.name = number == 1 ? device.driver : fmt::format("{}-{}", device.driver, number);
        }
        devices.push_back(std::move(device));
    }
    return devices;
}

}  // namespace pulsegate::config
