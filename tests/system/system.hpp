#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <chrono>
#include <csignal>
#include <list>
#include <set>
#include <thread>

#include "formats/json.hpp"
#include "rig/mosquitto.hpp"
#include "store/schema.hpp"
#include "support/files.hpp"

namespace pulsegate::test {

using formats::Json;
using Words = std::vector<std::string>;

/// The deadline only ends a test that has failed; nothing here measures speed.
template <typename Condition>
bool eventually(Condition holds, int deadline_s = 90) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(deadline_s);
    while (!holds()) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    return true;
}

/// The real program, run as a user would run it, beside a real Mosquitto.
class System : public testing::Test {
protected:
    struct Outcome {
        int status = -1;
        std::string output;
        std::string errors;
    };

    void TearDown() override {
        if (HasFailure()) {
            std::fputs(log().c_str(), stderr);
        }
    }

    static Words join(Words first, const Words& second) {
        first.insert(first.end(), second.begin(), second.end());
        return first;
    }

    Outcome execute(const Words& command) {
        const auto output = dir.write("output", "");
        const auto errors = dir.write("errors", "");
        const int status = rig::Process(command, output, errors).wait(120).value_or(-1);
        return {status, readFile(output), readFile(errors)};
    }

    Outcome pulsegate(const Words& arguments) {
        return execute(join({PULSEGATE_PROGRAM}, arguments));
    }
    Outcome withConfig(const Words& arguments) {
        return pulsegate(join(arguments, {"--config", dir / "bench.toml"}));
    }

    /// Null if the command fails.
    Json json(const Words& arguments) {
        const Outcome outcome = withConfig(join(arguments, {"--json"}));
        return outcome.status == 0 ? Json::parse(outcome.output) : Json();
    }

    static std::string device(const std::string& bed, const std::string& driver) {
        return fmt::format("[[device]]\nbed = '{0}'\ndriver = '{1}'\nserial = '{0}.port'\n", bed,
                           driver);
    }

    /// `toml` begins inside [mqtt], if there is a broker.
    void configure(const std::string& toml, const std::string& url = "") {
        dir.write("bench.toml", "station = 'bench'\n[storage]\npath = 'bench.db'\n" +
                                    (broker ? fmt::format("[mqtt]\nurl = '{}'\n",
                                                          url.empty() ? broker->url() : url)
                                            : "") +
                                    toml);
    }

    rig::Process& simulate(const std::string& bed, const std::string& driver,
                           const Words& flags = {}) {
        return helpers.emplace_back(
            join({PULSEGATE_PROGRAM, "simulate", driver, "--link", dir / (bed + ".port")}, flags),
            dir / "pulsegate.log");
    }

    void startDaemon(const Words& wrapper = {}) {
        daemon.emplace(join(wrapper, {PULSEGATE_PROGRAM, "run", "--config", dir / "bench.toml"}),
                       dir / "pulsegate.log");
    }

    void stopDaemon() {
        daemon->signal(SIGTERM);
        EXPECT_EQ(daemon->wait(30), 0);
    }

    /// Its session outlasts a restart of the broker, so it misses no QoS 1 message meanwhile.
    void startBroker(const std::string& settings = "allow_anonymous true\n",
                     const Words& login = {}) {
        broker.emplace(dir.path(), fmt::format("{}persistence true\npersistence_location {}/\n",
                                               settings, dir.path().string()));
        client_flags =
            join({"-h", "127.0.0.1", "-p", std::to_string(broker->port()), "-q", "1"}, login);
        helpers.emplace_back(
            join({"mosquitto_sub", "-c", "-i", "watcher", "-v", "-t", "pulsegate/#"}, client_flags),
            dir / "heard", dir / "pulsegate.log");
        ASSERT_TRUE(eventually([&] { return publish("ready", "{}") && !heard("ready").empty(); }));
    }

    bool publish(const std::string& topic, const std::string& payload, const Words& flags = {}) {
        return execute(join(join({"mosquitto_pub", "-t", "pulsegate/bench/" + topic, "-m", payload},
                                 client_flags),
                            flags))
                   .status == 0;
    }

    const std::vector<Json>& heard(const std::string& topic) {
        std::ifstream lines(dir / "heard");
        lines.seekg(heard_bytes_);
        for (std::string line; std::getline(lines, line) && !lines.eof();) {
            heard_bytes_ += static_cast<std::streamoff>(line.size()) + 1;
            const std::size_t space = line.find(' ');
            heard_[line.substr(0, space)].push_back(
                Json::parse(line.substr(space + 1), nullptr, false));
        }
        return heard_["pulsegate/bench/" + topic];
    }

    bool hears(const std::string& topic, const std::string& key, const Json& value) {
        return eventually([&] {
            return !heard(topic).empty() && heard(topic).back().value(key, Json()) == value;
        });
    }

    /// "condition event", with repeats dropped by their id as a subscriber would.
    Words alarmsHeard(const std::string& bed, const std::string& only_condition = "") {
        Words lines;
        std::set<std::string> ids;
        for (const Json& event : heard("bed/" + bed + "/alarm")) {
            const std::string condition = event["condition"];
            if (ids.insert(event["id"].get<std::string>()).second &&
                (only_condition.empty() || condition == only_condition)) {
                lines.push_back(condition + " " + event["event"].get<std::string>());
            }
        }
        return lines;
    }

    /// 0 while there is no database.
    std::int64_t stored(const std::string& sql) {
        try {
            return store::Database(dir / "bench.db", store::Database::Access::Read).integer(sql);
        } catch (const store::StoreError&) {
            return 0;
        }
    }

    std::string log() const { return readFile(dir / "pulsegate.log"); }
    bool logs(const std::string& text) const {
        return eventually([&] { return log().find(text) != std::string::npos; });
    }

    TempDir dir;
    std::optional<rig::Mosquitto> broker;
    Words client_flags;
    std::list<rig::Process> helpers;
    std::optional<rig::Process> daemon;

private:
    std::map<std::string, std::vector<Json>> heard_;
    std::streamoff heard_bytes_ = 0;
};

}  // namespace pulsegate::test
