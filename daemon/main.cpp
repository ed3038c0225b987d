#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>

#include "cli/commands.hpp"
#include "commands/table.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace pulsegate::cli {
namespace {

using Action = std::function<int()>;

/// Adds a subcommand that, when it is chosen, makes `action` run `command` on the flags returned.
template <typename Flags>
std::pair<CLI::App*, Flags*> addCommand(CLI::App& app, Action& action, const std::string& name,
                                        const std::string& help, int (*command)(const Flags&)) {
    auto flags = std::make_shared<Flags>();
    CLI::App* sub = app.add_subcommand(name, help);
    sub->callback([&action, command, flags] { action = [=] { return command(*flags); }; });
    return {sub, flags.get()};
}

CLI::Option* addConfigFlags(CLI::App& sub, ConfigFlags& flags) {
    sub.add_option("--set", flags.overrides, "Override a configuration key")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    return sub.add_option("-c,--config", flags.file, "The configuration")->type_name("FILE");
}

void addReadFlags(CLI::App& sub, formats::ReadOptions& read) {
    sub.add_option("--rate", read.rate_hz, "Sample rate, where the file has none")->type_name("HZ");
    sub.add_option("--ppg", read.ppg, "The pulse wave, by name or number from 1")->type_name("CH");
    sub.add_option("--red", read.red, "Red light")->type_name("CH");
    sub.add_option("--ir", read.infrared, "Infrared light")->type_name("CH");
}

void addAnalyze(CLI::App& app, Action& action) {
    auto [sub, flags] = addCommand(app, action, "analyze",
                                   "Analyse a recording or rerun a stored session", analyze);
    auto* file = sub->add_option("FILE", flags->file, "A WFDB record or delimited text");
    auto* config = addConfigFlags(*sub, flags->config);
    auto* session = sub->add_option("--session", flags->session, "A stored session")
                        ->type_name("ID")
                        ->needs(config)
                        ->excludes(file);
    sub->add_option("--device", flags->device, "Which of the session's devices")
        ->type_name("NAME")
        ->needs(session);
    addReadFlags(*sub, flags->read);
    sub->add_flag("--json", flags->json, "Print every beat, second and window as JSON");
}

void addStationCommands(CLI::App& app, Action& action) {
    const auto [run_sub, run_flags] = addCommand(app, action, "run", "Run the station", run);
    addConfigFlags(*run_sub, *run_flags)->required();
    const auto [check_sub, check_flags] = addCommand(
        app, action, "check", "Check the configuration, ports, database, broker and clock", check);
    addConfigFlags(*check_sub, *check_flags)->required();
    const auto [list_sub, list_flags] =
        addCommand(app, action, "sessions", "List the stored sessions", sessions);
    addConfigFlags(*list_sub, list_flags->config)->required();
    list_sub->add_flag("--json", list_flags->json, "Print JSON");
}

/// What a command requires is given by position, and the rest as flags.
void addRequest(CLI::App& app, Action& action, const commands::Command& command) {
    auto [sub, flags] =
        addCommand(app, action, std::string(command.verb), std::string(command.help), request);
    sub->group("Commands to a running station");
    flags->verb = command.verb;
    addConfigFlags(*sub, flags->config)->required();
    for (const commands::Parameter& parameter : command.parameters) {
        const std::string key(parameter.name);
        const std::string help(parameter.help);
        const std::string name =
            parameter.required ? key : "--" + CLI::detail::find_and_replace(key, "_", "-");
        (parameter.type == commands::Parameter::Type::Number
             ? sub->add_option(name, flags->numbers[key], help)
             : sub->add_option(name, flags->texts[key], help))
            ->required(parameter.required);
    }
    auto* json = sub->add_flag("--json", flags->json, "Print JSON");
    if (command.verb == "status") {
        sub->add_flag("--watch", flags->watch, "Show it again each second")->excludes(json);
    }
}

void addDriverOptions(CLI::App& sub, drivers::Options& options) {
    sub.add_option("--device-rate", options.rate_hz, "For a driver that takes rate_hz")
        ->check(CLI::Range(kMinRateHz, kMaxRateHz));
    sub.add_option("--columns", options.columns, "For a driver that takes columns")
        ->delimiter(',')
        ->allow_extra_args(false);
}

void addDeviceFlags(CLI::App& sub, DeviceFlags& device) {
    sub.add_option("--driver", device.driver, "Needed for Bluetooth")->type_name("NAME");
    sub.add_option("--serial", device.serial, "A serial port")->type_name("PORT");
    sub.add_option("--ble", device.ble, "A Bluetooth LE device")->type_name("ADDRESS");
    sub.add_option("--spp", device.spp, "A Bluetooth serial device")->type_name("ADDRESS");
    sub.add_option("--pin", device.pin, "Pair with this PIN");
    sub.add_flag("--pair", device.pair, "Pair without a PIN");
    sub.add_option("--baud", device.baud, "If not the driver's own");
    addDriverOptions(sub, device.options);
}

void addDeviceCommands(CLI::App& app, Action& action) {
    const auto [scan_sub, scan_flags] = addCommand(
        app, action, "scan", "List the Bluetooth oximeters in range, and the USB ports", scan);
    addConfigFlags(*scan_sub, scan_flags->config);
    scan_sub->add_option("--duration", scan_flags->duration_s, "Seconds")
        ->check(CLI::Range(1.0, 600.0));
    scan_sub->add_flag("--all", scan_flags->all, "Also devices that no driver is known for");
    scan_sub->add_flag("--json", scan_flags->json, "Print JSON");

    const auto [add_sub, add_flags] = addCommand(app, action, "add", "Put a device on a bed", add);
    add_sub->add_option("BED", add_flags->bed, "The bed, new or not")->required();
    addConfigFlags(*add_sub, add_flags->config)->required();
    addDeviceFlags(*add_sub, add_flags->device);

    const auto [capture_sub, capture_flags] =
        addCommand(app, action, "capture", "Record a device's bytes with their timing", capture);
    capture_sub->add_option("FILE", capture_flags->file, "A new file")->required();
    addDeviceFlags(*capture_sub, capture_flags->device);
    capture_sub->add_option("--duration", capture_flags->duration_s, "Seconds")
        ->check(CLI::Range(0.1, 1e7));
}

void addSimulate(CLI::App& app, Action& action) {
    auto [sub, flags] =
        addCommand(app, action, "simulate",
                   "Play a device on a pseudo-terminal, and print the port's name", simulate);
    auto* driver = sub->add_option("DRIVER,--driver", flags->driver, "The protocol to speak");
    sub->add_option("--replay", flags->replay, "A capture to play, in place of a driver")
        ->type_name("FILE")
        ->excludes(driver);
    sub->add_option("--link", flags->link, "A name to give the port")->type_name("PATH");
    sub->add_option("--from", flags->recording, "A recording, in place of the synthetic patient")
        ->type_name("FILE");
    addReadFlags(*sub, flags->read);
    sub->add_option("--scenario", flags->scenarios,
                    "desaturation, bradycardia, tachycardia, asystole, stress, motion, finger-off "
                    "or unplug; "
                    "from second 20 on unless given")
        ->type_name("NAME[@START][+DURATION]")
        ->allow_extra_args(false);
    sub->add_option("--pulse", flags->pulse_bpm,
                    "The patient's pulse; with --from, what the device reports")
        ->check(CLI::Range(20.0, 250.0));
    sub->add_option("--spo2", flags->spo2_pct, "The same for SpO2")->check(CLI::Range(40.0, 100.0));
    sub->add_option("--seed", flags->seed, "Which synthetic patient");
    sub->add_option("--speed", flags->speed, "Times faster than life")
        ->check(CLI::Range(0.1, 100.0));
    sub->add_option("--head-start", flags->head_start_s, "Seconds to play at once at first")
        ->check(CLI::Range(0.0, 86400.0));
    addDriverOptions(*sub, flags->options);
}

void addDemo(CLI::App& app, Action& action) {
    auto [sub, flags] =
        addCommand(app, action, "demo", "Run a broker, simulated patients and a station", demo);
    sub->add_option("--duration", flags->duration_s, "Stop after this many seconds")
        ->check(CLI::PositiveNumber);
}

int parseAndRun(int argc, char** argv) {
    CLI::App app("Pulsegate: a gateway for pulse oximeters. Not a certified medical device.",
                 "pulsegate");
    app.set_version_flag("--version", "pulsegate " PULSEGATE_VERSION);
    app.require_subcommand(0, 1);
    Action action;
    addDemo(app, action);
    addStationCommands(app, action);
    addAnalyze(app, action);
    addDeviceCommands(app, action);
    addSimulate(app, action);
    for (const commands::Command& command : commands::all()) {
        addRequest(app, action, command);
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    if (!action) {
        std::fputs(app.help().c_str(), stderr);
        return 2;
    }
    const int status = action();
    if (std::fflush(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot write the output");
    }
    return status;
}

int fail(const std::exception& error, int status) {
    std::fprintf(stderr, "pulsegate: %s\n", printable(error.what()).c_str());
    return status;
}

}  // namespace
}  // namespace pulsegate::cli

int main(int argc, char** argv) {
    using namespace pulsegate;
    try {
        return cli::parseAndRun(argc, argv);
    } catch (const UsageError& error) {
        return cli::fail(error, 2);
    } catch (const formats::NeedsFlag& error) {
        return cli::fail(error, 2);
    } catch (const std::exception& error) {
        return cli::fail(error, 1);
    }
}
