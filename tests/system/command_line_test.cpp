#include <cmath>

#include "system/system.hpp"

namespace pulsegate::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

class CommandLine : public System {
protected:
    bool shows(const std::string& pointer, const Json& value) {
        return eventually([&] {
            const Json status = json({"status"});
            return status.is_object() && status.value(Json::json_pointer(pointer), Json()) == value;
        });
    }

    std::filesystem::path writeWave(double height) {
        std::string csv = "ppg\n";
        for (int i = 0; i < 6000; ++i) {
            const double phase = std::fmod(i / 100.0 * 130 / 60, 1);
            csv += fmt::format("{:.4f}\n", height * phase * std::exp(-5 * phase) * (1 - phase));
        }
        return dir.write("wave.csv", csv);
    }
};

TEST_F(CommandLine, APortThatAppearsLateVanishesAndReturnsIsFollowed) {
    configure(device("a", "contec-v7"));
    startDaemon();
    ASSERT_TRUE(shows("/beds/0/alarms/0/condition", "device_offline"));
    EXPECT_THAT(withConfig({"status"}).output, HasSubstr("no such port"));
    simulate("a", "contec-v7", {"--scenario", "unplug@4+8"});
    ASSERT_TRUE(shows("/beds/0/vitals/spo2_source", "device"));
    ASSERT_TRUE(shows("/beds/0/state", "offline"));
    EXPECT_TRUE(json({"status"})["beds"][0]["vitals"]["spo2_pct"].is_null());
    ASSERT_TRUE(shows("/beds/0/vitals/spo2_source", "device"));
    stopDaemon();
    EXPECT_EQ(json({"sessions"}).size(), 1U);
    EXPECT_GT(stored("SELECT sum(missing_frames) FROM waveform"), 7 * 60);
}

TEST_F(CommandLine, APatientIsAdmittedTheirAlarmAcknowledgedAndTheLimitsReloaded) {
    configure(device("a", "berrymed-bci"));
    simulate("a", "berrymed-bci", {"--spo2", "70"});
    startDaemon();
    ASSERT_TRUE(shows("/beds/0/alarms/0/condition", "spo2_low"));
    EXPECT_EQ(withConfig({"admit", "a", "--name", "A \"B\" \x1B[2J'; --"}).status, 0);
    EXPECT_EQ(withConfig({"acknowledge", "a", "--condition", "spo2_low"}).status, 0);
    EXPECT_THAT(withConfig({"status"}).output,
                AllOf(HasSubstr("A \"B\" ?[2J'; --"), HasSubstr("!!!spo2_low (acknowledged)")));
    EXPECT_EQ(withConfig({"pause", "b"}).status, 2);
    EXPECT_THAT(withConfig({"run"}).errors, HasSubstr("already running"));
    configure("[alarms.spo2_low]\nlimit = 60\n" + device("a", "berrymed-bci"));
    daemon->signal(SIGHUP);
    EXPECT_TRUE(shows("/beds/0/alarms", Json::array()));
    stopDaemon();
    EXPECT_EQ(json({"sessions"})[0]["patient"]["name"], "A \"B\" \x1B[2J'; --");
    EXPECT_THAT(log(), testing::Not(HasSubstr("[2J")));
    EXPECT_EQ(withConfig({"status"}).status, 1);
}

TEST_F(CommandLine, AnalyzeGivesTheSpecifiedJsonAndAReadableSummary) {
    const Words analyze{"analyze", writeWave(100), "--rate", "100"};
    const Json result = Json::parse(pulsegate(join(analyze, {"--json"})).output);
    EXPECT_EQ(result["duration_s"], 60.0);
    EXPECT_EQ(result["seconds"].size(), 60U);
    EXPECT_NEAR(static_cast<double>(result["beats"].size()), 130, 6);
    EXPECT_NEAR(result["summary"]["pulse_bpm"].get<double>(), 130, 0.5);
    EXPECT_EQ(result["alarms"][0]["condition"], "pulse_high");
    EXPECT_TRUE(result["alarms"][0]["end_s"].is_null());
    EXPECT_THAT(pulsegate(join(analyze, {"--set", "alarms.pulse_high.limit=140"})).output,
                AllOf(HasSubstr("median 130 bpm"), ContainsRegex("Alarms +none")));
}

TEST_F(CommandLine, TheExitStatusTellsAResultFromAFailureFromAMistake) {
    EXPECT_EQ(pulsegate({"analyze", writeWave(0), "--rate", "100"}).status, 0);
    EXPECT_EQ(pulsegate({"analyze", dir / "absent.csv"}).status, 1);
    EXPECT_EQ(pulsegate({"analyze", dir / "wave.csv"}).status, 2);
    EXPECT_EQ(pulsegate({"frobnicate"}).status, 2);
    EXPECT_EQ(pulsegate({"simulate", "contec-v7", "--scenario", "stress@soon"}).status, 2);
    configure("[alarms.spo2low]\n");
    const Outcome refused = withConfig({"run"});
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.errors, AllOf(HasSubstr("bench.toml:4"), HasSubstr("\"spo2_low\"")));
}

TEST_F(CommandLine, TheDemoShowsVitalsStressAndAnAlarmAndLeavesNothingBehind) {
    std::filesystem::create_directory(dir / "tmp");
    rig::Process demo({"env", "TMPDIR=" + (dir / "tmp").string(), PULSEGATE_PROGRAM, "demo"},
                      dir / "pulsegate.log");
    ASSERT_TRUE(logs("!!spo2_low"));
    EXPECT_THAT(
        log(),
        ContainsRegex(
            "bed-1 +\\(simulated\\) +9[0-9]\\* +[0-9]+ +[0-9-]+ +[0-9]+ (low|moderate) +good"));
    const int port = std::stoi(log().substr(log().find("mosquitto_sub -h 127.0.0.1 -p ") + 30));
    EXPECT_TRUE(rig::waitForPort(port, 0));
    demo.signal(SIGINT);
    EXPECT_EQ(demo.wait(30), 0);
    EXPECT_FALSE(rig::waitForPort(port, 0));
    EXPECT_TRUE(std::filesystem::is_empty(dir / "tmp"));
}

}  // namespace
}  // namespace pulsegate::test
