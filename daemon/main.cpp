#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>

#include "cli/commands.hpp"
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

int parseAndRun(int argc, char** argv) {
    CLI::App app("Pulsegate: a gateway for pulse oximeters. Not a certified medical device.",
                 "pulsegate");
    app.set_version_flag("--version", "pulsegate " PULSEGATE_VERSION);
    app.require_subcommand(0, 1);
    Action action;
    addAnalyze(app, action);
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
