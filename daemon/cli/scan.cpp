#include <fmt/format.h>

#include <algorithm>

#include "bluez/central.hpp"
#include "cli/commands.hpp"
#include "cli/table.hpp"
#include "drivers/identify.hpp"
#include "formats/json.hpp"
#include "links/hotplug.hpp"
#include "text.hpp"

namespace pulsegate::cli {
namespace {

constexpr double kGiveUpWithoutAdapterS = 3;

struct Candidate {
    std::string transport;
    std::string address;
    std::string name;
    /// Empty if there is none for it.
    std::string driver;
    std::optional<std::int64_t> rssi_dbm;
};

Candidate candidateFor(const bluez::Sighting& seen) {
    const drivers::DriverInfo* driver = drivers::guessDriver(seen.name, seen.service_uuids);
    // BlueZ would take a device that has both radios for a classic one.
    bool spp = seen.classic || !seen.low_energy;
    if (driver != nullptr && driver->spp != driver->gatt.has_value()) {
        spp = driver->spp;
    }
    return {spp ? "spp" : "ble", seen.address, seen.name,
            driver != nullptr ? std::string(driver->name) : "", seen.rssi_dbm};
}

std::vector<Candidate> scanBluetooth(const ScanFlags& flags, const config::Config& config) {
    AsioLoop loop;
    loop.onSignal([&](int /*signal*/) { loop.stop(); });
    bluez::Central central(loop, config.bluetooth);
    std::map<std::string, bluez::Sighting> by_address;
    central.survey([&](bluez::Sighting seen) {
        bluez::Sighting& listed = by_address[seen.address];
        seen.low_energy |= listed.low_energy;
        listed = std::move(seen);
    });
    const auto end = loop.makeTimer([&] { loop.stop(); });
    const auto give_up = loop.makeTimer([&] {
        if (central.problem()) {
            loop.stop();
        }
    });
    end->start(flags.duration_s);
    give_up->start(kGiveUpWithoutAdapterS);
    fmt::print(stderr, "Scanning for {} s...\n", flags.duration_s);
    loop.run();
    if (const auto problem = central.problem()) {
        fmt::print(stderr, "No Bluetooth: {}\n", printable(*problem));
    }
    std::vector<Candidate> found;
    for (const auto& entry : by_address) {
        if (const Candidate candidate = candidateFor(entry.second);
            flags.all || !candidate.driver.empty()) {
            found.push_back(candidate);
        }
    }
    if (found.size() < by_address.size()) {
        fmt::print(stderr, "{} other Bluetooth devices were heard; --all lists them.\n",
                   by_address.size() - found.size());
    }
    std::ranges::sort(found, std::greater(), &Candidate::rssi_dbm);
    return found;
}

/// As one word of a shell command.
std::string shellWord(const std::string& text) {
    if (std::ranges::all_of(text, [](unsigned char letter) {
            return std::isalnum(letter) != 0 ||
                   std::string_view("/:._-").find(static_cast<char>(letter)) !=
                       std::string_view::npos;
        })) {
        return text;
    }
    std::string word = "'";
    for (const char letter : text) {
        word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    }
    return word + "'";
}

}  // namespace

int scan(const ScanFlags& flags) {
    const config::Config config = flags.config.load();
    std::vector<Candidate> found = scanBluetooth(flags, config);
    for (const links::UsbPort& port : links::listUsbPorts()) {
        found.push_back({"serial", port.path, port.description, std::string(config::kAutoDriver),
                         std::nullopt});
    }
    formats::Json list = formats::Json::array();
    std::vector<Row> rows{{"NAME", "ADDRESS", "LINK", "SIGNAL", "DRIVER", "BED"}};
    std::string commands;
    for (const Candidate& one : found) {
        const auto used = std::ranges::find(config.devices, one.address, &config::Device::address);
        const std::string bed = used != config.devices.end() ? used->bed : "";
        list.push_back({{"transport", one.transport},
                        {"address", one.address},
                        {"name", formats::textOrNull(one.name)},
                        {"driver", formats::textOrNull(one.driver)},
                        {"rssi_dbm", formats::orNull(one.rssi_dbm)},
                        {"bed", formats::textOrNull(bed)}});
        rows.push_back({one.name, one.address, one.transport,
                        one.rssi_dbm ? fmt::format("{} dBm", *one.rssi_dbm) : "", one.driver, bed});
        if (!one.driver.empty() && bed.empty()) {
            commands += printable(fmt::format("  pulsegate add BED --{} {} --driver {} --config {}",
                                              one.transport, shellWord(one.address), one.driver,
                                              shellWord(flags.config.file.value_or("FILE")))) +
                        "\n";
        }
    }
    if (flags.json) {
        fmt::print("{}\n", formats::toText(list));
    } else if (found.empty()) {
        fmt::print("No device was found. Most oximeters show only while a finger is in them.\n");
    } else {
        fmt::print(
            "{}{}{}", tableText(rows),
            commands.empty() ? "" : "\nTo put one on a bed, with --pin PIN if it asks for one:\n",
            commands);
    }
    return 0;
}

}  // namespace pulsegate::cli
