#include "daemon/bench.hpp"
#include "store/erase.hpp"

namespace pulsegate::test {
namespace {

using simulate::Scenario;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class WardWorkTest : public Bench {
protected:
    const std::string two_beds =
        device("a", "berrymed-bci", "a") + device("b", "berrymed-bci", "b");

    Json bed(std::size_t index = 0) {
        return ask("status", Json::object())["data"]["beds"].at(index);
    }
    std::string refusal(const std::string& verb, const Json& arguments) {
        return ask(verb, arguments).value("error", "");
    }
    void admitWithALimit() {
        ask("admit", {{"bed", "a"}, {"patient", "P1"}, {"age_years", 61}, {"sex", "female"}});
        ask("set-limit", {{"bed", "a"}, {"condition", "pulse_high"}, {"limit", 60}});
    }
    void stopCleanly() {
        station->stop();
        crash();
    }
};

TEST_F(WardWorkTest, APatientsLimitAlarmsAndLeavesWithThem) {
    start();
    admitWithALimit();
    run(20);
    EXPECT_THAT(alarmLines(), ElementsAre("pulse_high raised onset"));
    EXPECT_EQ(last("bed/a/settings")["own_limits"], true);
    ask("discharge");
    ask("admit", {{"bed", "a"}, {"patient", "P2"}});
    run(20);
    EXPECT_THAT(alarmLines(),
                ElementsAre("pulse_high raised onset", "pulse_high cleared discharged"));
    EXPECT_EQ(last("bed/a/settings")["limits"]["pulse_high"]["limit"], 120);
    EXPECT_TRUE(bed()["patient"]["age_years"].is_null());
}

TEST_F(WardWorkTest, AnAlarmCanBeSwitchedOffForOnePatient) {
    start();
    admitWithALimit();
    EXPECT_EQ(refusal("set-limit", {{"bed", "a"}, {"condition", "pulse_high"}, {"enabled", false}}),
              "");
    run(20);
    EXPECT_THAT(alarmLines(), IsEmpty());
    EXPECT_EQ(bed()["limits"]["pulse_high"]["enabled"], false);
}

TEST_F(WardWorkTest, AWrongLimitIsRefusedAndChangesNothing) {
    start();
    const auto set = [&](const char* condition, const Json& more) {
        Json arguments{{"bed", "a"}, {"condition", condition}};
        arguments.update(more);
        return refusal("set-limit", arguments);
    };
    EXPECT_THAT(set("spo2_low", {{"limit", 120}}), testing::StartsWith("spo2_low.limit: "));
    EXPECT_THAT(set("pulse_low", {{"limit", 130}}), HasSubstr("must be below pulse_high"));
    EXPECT_THAT(set("pulse_lost", {{"limit", 3}}), HasSubstr("unknown key"));
    EXPECT_THAT(set("device_offline", {{"enabled", false}}), HasSubstr("technical"));
    EXPECT_THAT(set("spo2_low", {{"enabled", "no"}}), HasSubstr("true or false"));
    EXPECT_EQ(bed()["own_limits"], false);
    EXPECT_TRUE(bed()["session_id"].is_null());
}

TEST_F(WardWorkTest, PatientAndLimitsSurviveAStopACrashAndAReload) {
    start();
    admitWithALimit();
    run(3);
    for (const bool clean : {true, false, true}) {
        clean ? stopCleanly() : crash();
        start();
        station->configure(load(device("a", "berrymed-bci", "a")));
        run(3);
        EXPECT_EQ(bed()["session_id"], 1);
        EXPECT_EQ(bed()["patient"]["sex"], "female");
        EXPECT_EQ(bed()["limits"]["pulse_high"]["limit"], 60);
        EXPECT_EQ(database().integer("SELECT count(*) FROM sessions WHERE ended_utc IS NULL"), 1);
    }
}

TEST_F(WardWorkTest, APatientsLimitsOutrankAConfigurationThatChangedUnderThem) {
    start();
    admitWithALimit();
    ask("set-limit", {{"bed", "a"}, {"condition", "spo2_low"}, {"urgent_limit", 88}});
    run(3);
    const std::string changed = device("a", "berrymed-bci", "a") +
                                "[alarms.pulse_low]\nlimit = 65\n[alarms.spo2_low]\nlimit = 85\n";
    for (const bool restart : {false, true}) {
        if (restart) {
            stopCleanly();
            start(changed);
        } else {
            station->configure(load(changed));
        }
        const Json limits = bed()["limits"];
        EXPECT_EQ(limits["pulse_high"]["limit"], 60);
        EXPECT_EQ(limits["pulse_high"]["enabled"], true);
        EXPECT_EQ(limits["pulse_low"]["limit"], 65);
        EXPECT_EQ(limits["pulse_low"]["enabled"], true);
        EXPECT_EQ(limits["spo2_low"]["urgent_limit"], 88);
        EXPECT_EQ(limits["spo2_low"]["limit"], 88);
    }
    EXPECT_EQ(refusal("set-limit", {{"bed", "a"}, {"condition", "spo2_low"}, {"limit", 94}}), "");
    EXPECT_EQ(refusal("set-limit", {{"bed", "a"}, {"condition", "resp_low"}, {"limit", 7}}), "");
    EXPECT_THAT(refusal("set-limit", {{"bed", "a"}, {"condition", "pulse_high"}, {"limit", 55}}),
                HasSubstr("must be below"));
    EXPECT_EQ(bed()["limits"]["spo2_low"]["limit"], 94);
}

TEST_F(WardWorkTest, AMoveToABedThatContradictsThePatientsLimitsIsRefused) {
    start(two_beds + "[bed.b.alarms.pulse_low]\nlimit = 65\n");
    ports["b"].muted = true;
    admitWithALimit();
    run(3);
    EXPECT_THAT(refusal("move", {{"bed", "a"}, {"to", "b"}}), HasSubstr("must be below"));
    EXPECT_EQ(bed(0)["limits"]["pulse_high"]["limit"], 60);
}

TEST_F(WardWorkTest, AStopOfHoursEndsThePatientsSession) {
    start();
    admitWithALimit();
    run(3);
    stopCleanly();
    loop.advance(7200);
    t_s += 7200;
    ports["a"].device.reset();
    start();
    run(3);
    EXPECT_TRUE(bed()["patient"].is_null());
    EXPECT_EQ(bed()["own_limits"], false);
    EXPECT_EQ(database().integer("SELECT id FROM sessions WHERE end_cause = 'stopped'"), 1);
}

class UndatedRebootTest : public WardWorkTest {
protected:
    void reboot() {
        start();
        admitWithALimit();
        run(5);
        crash();
        loop.boot_id = "second";
        start();
    }
};

TEST_F(UndatedRebootTest, TheSessionGoesOnIfThePatientIsStillOnTheSensor) {
    reboot();
    run(100);
    EXPECT_EQ(bed()["patient"]["code"], "P1");
}

TEST_F(UndatedRebootTest, TheSessionEndsIfNobodyIs) {
    ports["a"].settings.episodes = {{Scenario::FingerOff, 4, 100}};
    reboot();
    run(110);
    EXPECT_EQ(bed()["session_id"], 2);
    EXPECT_TRUE(bed()["patient"].is_null());
    EXPECT_EQ(bed()["own_limits"], false);
}

TEST_F(UndatedRebootTest, TheSessionEndsWhenTheDateShowsThatANightHasPassed) {
    reboot();
    run(10);
    loop.utc_offset_s += 12 * 3600;
    run(2);
    EXPECT_TRUE(bed()["patient"].is_null());
}

TEST_F(WardWorkTest, AMoveTakesPatientAndLimitsAndNothingOfTheOtherBed) {
    start(two_beds);
    run(2);
    ask("set-limit", {{"bed", "b"}, {"condition", "spo2_low"}, {"limit", 70}});
    const Json stranger = bed(1)["session_id"];
    admitWithALimit();
    EXPECT_THAT(refusal("move", {{"bed", "a"}, {"to", "b"}}), HasSubstr("somebody else's"));
    ask("discharge", {{"bed", "b"}});
    ASSERT_EQ(refusal("move", {{"bed", "a"}, {"to", "b"}}), "");
    run(2);
    EXPECT_TRUE(bed(0)["patient"].is_null());
    EXPECT_EQ(bed(0)["own_limits"], false);
    EXPECT_NE(bed(1)["session_id"], stranger);
    EXPECT_EQ(bed(1)["patient"]["age_years"], 61);
    EXPECT_EQ(bed(1)["limits"]["pulse_high"]["limit"], 60);
    EXPECT_EQ(bed(1)["limits"]["spo2_low"]["limit"], 90);
    EXPECT_EQ(database().integer("SELECT count(*) FROM sessions WHERE end_cause = 'moved'"), 1);
    ask("admit", {{"bed", "a"}, {"patient", "P2"}});
    EXPECT_THAT(refusal("move", {{"bed", "a"}, {"to", "b"}}), HasSubstr("has a patient"));
}

TEST_F(WardWorkTest, APatientWhoIsMovedToAnEmptyBedIsNotSilenced) {
    ports["a"].settings.spo2_pct = 75;
    ports["b"].settings.episodes = {{Scenario::FingerOff, 0}};
    start(two_beds);
    run(6);
    ask("acknowledge", {{"bed", "b"}});
    ask("pause", {{"bed", "b"}});
    ask("admit", {{"bed", "a"}, {"patient", "P1"}});
    ASSERT_EQ(refusal("move", {{"bed", "a"}, {"to", "b"}}), "");
    run(30);
    EXPECT_THAT(alarmLines("b"),
                ElementsAre("no_finger raised onset", "no_finger acknowledged operator",
                            "no_finger raised reminder", "spo2_low raised onset"));
    EXPECT_EQ(bed(1)["alarms"][0]["value"], 75);
    EXPECT_EQ(bed(1)["alarms"][0]["signal_lost"], true);
    EXPECT_TRUE(bed(1)["paused_until"].is_null());
}

TEST_F(WardWorkTest, TheNextPatientGetsNoAlarmAndNoPauseOfTheLast) {
    ports["a"].settings.spo2_pct = 75;
    ports["a"].settings.episodes = {{Scenario::FingerOff, 8}};
    start();
    ask("admit", {{"bed", "a"}, {"patient", "P1"}});
    run(4);
    ask("discharge");
    run(10);
    ask("pause");
    ask("admit", {{"bed", "a"}, {"patient", "P2"}});
    run(1);
    EXPECT_THAT(bed()["alarms"].dump(), Not(HasSubstr("spo2_low")));
    EXPECT_TRUE(bed()["paused_until"].is_null());
    EXPECT_THAT(store::sessionsOfPatient(database(), "P1"), ElementsAre(1, 2));
    EXPECT_THAT(store::sessionsOfPatient(database(), "P2"), ElementsAre(3));
}

TEST_F(WardWorkTest, ALimitThatIsSetBeforeTheAdmissionStays) {
    start();
    run(3);
    ask("discharge");
    ask("discharge");
    run(3);
    const Json last_patients = bed()["session_id"];
    ask("set-limit", {{"bed", "a"}, {"condition", "spo2_low"}, {"limit", 94}});
    ask("admit", {{"bed", "a"}, {"patient", "P2"}});
    EXPECT_NE(bed()["session_id"], last_patients);
    EXPECT_EQ(bed()["limits"]["spo2_low"]["limit"], 94);
    EXPECT_EQ(bed()["session_id"],
              database().integer("SELECT session_id FROM audit WHERE action = 'set-limit'"));
}

TEST_F(WardWorkTest, AnAdmissionRestartsTheIdleTime) {
    ports["a"].settings.episodes = {{Scenario::FingerOff, 4}};
    start("[session]\nidle_s = 60\n" + device("a", "berrymed-bci", "a"));
    run(56);
    ask("admit", {{"bed", "a"}, {"patient", "P1"}});
    run(50);
    EXPECT_EQ(bed()["patient"]["code"], "P1");
}

TEST_F(WardWorkTest, AnUnreadableListOfDevicesIsAFaultAndStopsNoOtherBed) {
    dir.write("pulsegate.db.devices.json", "{");
    start(two_beds + "[bed.c.alarms.spo2_low]\nlimit = 85\n");
    run(4);
    EXPECT_EQ(station->beds().size(), 2U);
    EXPECT_THAT(alarmLines(), ElementsAre("storage_fault raised onset"));
    ask("attach", {{"bed", "c"}, {"driver", "berrymed-bci"}, {"ble", "00:A0:50:12:34:56"}});
    run(4);
    EXPECT_EQ(alarmLines().back(), "storage_fault cleared ended");
    EXPECT_EQ(readFile(dir / "pulsegate.db.devices.json.corrupt-1"), "{");
    EXPECT_EQ(bed(2)["limits"]["spo2_low"]["limit"], 85);
}

TEST_F(WardWorkTest, AListOfDevicesThatCannotBeReachedIsAFaultUntilAReloadReadsIt) {
    const auto list = dir / "pulsegate.db.devices.json";
    std::filesystem::create_symlink(list, list);
    start();
    run(4);
    EXPECT_THAT(alarmLines(), ElementsAre("storage_fault raised onset"));
    std::filesystem::remove(list);
    dir.write(list.filename().string(), R"({"format": 1, "detached": [],
        "attached": [{"bed": "b", "driver": "berrymed-bci", "serial": "/b"}]})");
    station->configure(load(device("a", "berrymed-bci", "a")));
    run(4);
    EXPECT_EQ(alarmLines().back(), "storage_fault cleared ended");
    EXPECT_EQ(station->beds().size(), 2U);
}

TEST_F(WardWorkTest, APatientOfAnUnreadableListGoesOnWhenItCanBeRead) {
    const std::string list = R"({"format": 1, "detached": [],
        "attached": [{"bed": "a", "driver": "berrymed-bci", "serial": "/a"}]})";
    dir.write("pulsegate.db.devices.json", list);
    start("");
    admitWithALimit();
    run(20);
    const Json alarm = bed()["alarms"].at(0);
    settle(loop, *writer);
    crash();
    dir.write("pulsegate.db.devices.json", "{");
    start("");
    run(4);
    dir.write("pulsegate.db.devices.json", list);
    station->configure(load(""));
    run(1);
    EXPECT_EQ(bed()["patient"]["code"], "P1");
    EXPECT_EQ(bed()["limits"]["pulse_high"]["limit"], 60);
    EXPECT_EQ(bed()["alarms"].at(0)["alarm_id"], alarm["alarm_id"]);
}

TEST_F(WardWorkTest, AListThatCannotBeWrittenIsAFaultButStopsNoOtherStoring) {
    std::filesystem::create_directory(dir / "pulsegate.db.devices.json.new");
    start();
    ask("attach", {{"bed", "c"}, {"driver", "berrymed-bci"}, {"ble", "00:A0:50:12:34:56"}});
    run(12);
    EXPECT_THAT(alarmLines(), ElementsAre("storage_fault raised onset"));
    EXPECT_GT(database().integer("SELECT count(*) FROM vitals"), 8);
    std::filesystem::remove(dir / "pulsegate.db.devices.json.new");
    run(14);
    EXPECT_EQ(alarmLines().back(), "storage_fault cleared ended");
    EXPECT_THAT(readFile(dir / "pulsegate.db.devices.json"), HasSubstr("00:A0:50:12:34:56"));
}

TEST_F(WardWorkTest, AnUnreadableListIsSetAsideOnceHoweverOftenTheCommitFails) {
    dir.write("pulsegate.db.devices.json", "{");
    start();
    // The failure must fall into the transaction that holds the list's job.
    std::promise<void> both_queued;
    writer->ask([queued = both_queued.get_future().share()](store::Database&) {
        queued.wait();
        return nullptr;
    });
    ask("attach", {{"bed", "c"}, {"driver", "berrymed-bci"}, {"ble", "00:A0:50:12:34:56"}});
    writer->ask([failed = false](store::Database&) mutable {
        return std::exchange(failed, true) ? nullptr
                                           : throw std::system_error(EIO, std::generic_category());
    });
    both_queued.set_value();
    settle(loop, *writer);
    EXPECT_EQ(readFile(dir / "pulsegate.db.devices.json.corrupt-1"), "{");
    EXPECT_FALSE(std::filesystem::exists(dir / "pulsegate.db.devices.json.corrupt-2"));
}

TEST_F(WardWorkTest, ARenumberedPortTakesNoConfiguredBedAway) {
    const auto alias = dir / "alias";
    std::filesystem::create_symlink("/dev/zero", alias);
    const std::string configured = device("a", "berrymed-bci", "dev/null");
    start(configured);
    ASSERT_EQ(
        refusal("attach", {{"bed", "b"}, {"driver", "berrymed-bci"}, {"serial", alias.string()}}),
        "");
    std::filesystem::remove(alias);
    std::filesystem::create_symlink("/dev/null", alias);
    station->configure(load(configured));
    EXPECT_EQ(station->beds().size(), 2U);
}

TEST_F(WardWorkTest, ACancelledRestBecomesNoBaseline) {
    start();
    ask("admit", {{"bed", "a"}, {"patient", "P1"}});
    run(10);
    ask("measure", {{"bed", "a"}, {"kind", "stress"}});
    run(60);
    ask("cancel");
    run(2);
    ask("discharge");
    EXPECT_EQ(database().integer("SELECT count(*) FROM patients WHERE rest_marked"), 0);
}

TEST_F(WardWorkTest, AnAdmissionMayLeaveTheDataSoFarBehind) {
    start();
    run(3);
    EXPECT_EQ(
        ask("admit", {{"bed", "a"}, {"name", "N"}, {"new_session", true}})["data"]["session_id"],
        2);
    EXPECT_EQ(database().integer("SELECT id FROM sessions WHERE patient_id IS NULL"), 1);
}

TEST_F(WardWorkTest, ANoteIsStoredAsTypedAndNeitherPublishedNorAudited) {
    start();
    run(1);
    const std::string text = "Surname'); DROP TABLE findings; <b>";
    ask("note", {{"bed", "a"}, {"text", text}});
    EXPECT_EQ(Json::parse(store::readFindings(database(), 1, "note").at(0).detail)["text"], text);
    EXPECT_EQ(
        database().integer("SELECT count(*) FROM audit WHERE action = 'note' AND detail = '{}'"),
        1);
    for (const auto& message : messages) {
        EXPECT_THAT(message.payload, Not(HasSubstr("Surname")));
    }
}

TEST_F(WardWorkTest, AttachedAndDetachedDevicesOutlastReloadRestartAndTheDatabase) {
    start(two_beds);
    const Json clip{{"bed", "c \"3\""}, {"driver", "berrymed-bci"}, {"ble", "00-a0-50-12-34-56"}};
    EXPECT_EQ(ask("attach", clip)["data"]["device"], "berrymed-bci");
    EXPECT_THAT(refusal("attach", clip), HasSubstr("already serves"));
    ASSERT_EQ(refusal("detach", {{"bed", "a"}}), "");
    EXPECT_TRUE(last("bed/a/availability").is_null());
    station->configure(load(two_beds));
    EXPECT_EQ(station->beds().size(), 2U);
    stopCleanly();
    std::filesystem::remove(dir / "pulsegate.db");
    start(two_beds);
    run(3);
    EXPECT_EQ(bed(0)["bed"], "b");
    EXPECT_EQ(bed(1)["bed"], "c \"3\"");
    EXPECT_EQ(bed(1)["devices"][0]["address"], "00:A0:50:12:34:56");
    EXPECT_EQ(bed(1)["state"], "online");
}

TEST_F(WardWorkTest, ADeviceThatCannotServeIsRefused) {
    start();
    EXPECT_THAT(refusal("attach", {{"bed", "b"}, {"serial", (dir / "bench.toml").string()}}),
                HasSubstr("plugged in"));
    EXPECT_THAT(refusal("attach",
                        {{"bed", "b/#"}, {"driver", "berrymed-bci"}, {"ble", "00:A0:50:12:34:56"}}),
                testing::StartsWith("bed: "));
    EXPECT_THAT(refusal("attach", {{"bed", "b"}, {"ble", "00:A0:50:12:34:56"}}),
                HasSubstr("driver"));
    ask("admit", {{"bed", "a"}, {"patient", "P1"}});
    EXPECT_THAT(refusal("detach", {{"bed", "a"}}), HasSubstr("no other device"));
    EXPECT_EQ(station->beds().size(), 1U);
}

TEST_F(WardWorkTest, ASpotCheckCountsDownToItsResult) {
    ports["a"].settings.pulse_bpm = 66;
    ports["a"].settings.spo2_pct = 95;
    start();
    run(3);
    ask("measure", {{"bed", "a"}, {"kind", "spot"}});
    EXPECT_THAT(refusal("measure", {{"bed", "a"}, {"kind", "spot"}}), HasSubstr("is running"));
    run(10);
    EXPECT_NEAR(last("bed/a/guided")["guided"]["remaining_s"].get<double>(), 10, 1);
    run(11);
    const Json guided = bed()["guided"];
    EXPECT_EQ(guided["phase"], "done");
    EXPECT_NEAR(guided["result"]["pulse_bpm"].get<double>(), 66, 3);
    EXPECT_NEAR(guided["result"]["spo2_pct"].get<double>(), 95, 1);
    EXPECT_EQ(store::readFindings(database(), 1, "spot_check").size(), 1U);
    ask("discharge");
    EXPECT_TRUE(last("bed/a/guided")["guided"].is_null());
}

TEST_F(WardWorkTest, AMeasurementWithNoFingerOrNoDeviceGivesTheReasonAndNoNumber) {
    ports["a"].settings.episodes = {{Scenario::FingerOff, 6, 30}};
    start();
    run(3);
    EXPECT_THAT(refusal("measure", {{"bed", "a"}, {"kind", "ecg"}}), HasSubstr("gives an ECG"));
    ask("measure", {{"bed", "a"}, {"kind", "spot"}});
    run(22);
    EXPECT_EQ(bed()["guided"]["reason"], "no_finger");
    EXPECT_TRUE(bed()["guided"]["result"]["spo2_pct"].is_null());
    ask("measure", {{"bed", "a"}, {"kind", "stress"}});
    ports["a"].muted = true;
    run(7);
    EXPECT_EQ(bed()["guided"]["phase"], "failed");
    EXPECT_EQ(bed()["guided"]["reason"], "device_offline");
}

TEST_F(WardWorkTest, AStressTestComparesWithItsOwnRest) {
    ports["b"].settings.episodes = {{Scenario::Stress, 130, 400}};
    start(two_beds);
    run(10);
    for (const char* name : {"a", "b"}) {
        ask("measure", {{"bed", name}, {"kind", "stress"}});
    }
    run(60);
    EXPECT_EQ(bed()["guided"]["phase"], "rest");
    run(365);
    const Json calm = bed(0)["guided"]["result"];
    const Json tense = bed(1)["guided"]["result"];
    EXPECT_EQ(calm["stress_level"], "low");
    EXPECT_NEAR(calm["pulse_change_bpm"].get<double>(), 0, 2);
    EXPECT_EQ(tense["stress_level"], "high");
    EXPECT_GT(tense["pulse_change_bpm"].get<double>(), 10);
    EXPECT_LT(tense["rmssd_change_pct"].get<double>(), -10);
    EXPECT_GT(tense["test"]["coverage"].get<double>(), 0.95);
    EXPECT_EQ(tense["test"]["end_s"].get<int>() - tense["test"]["start_s"].get<int>(), 300);
    EXPECT_TRUE(tense["test"]["stress"]["poincare_entropy"].contains("score"));
}

TEST_F(WardWorkTest, ARecoveryNeedsAPulseThatFalls) {
    start();
    run(5);
    ask("measure", {{"bed", "a"}, {"kind", "recovery"}, {"duration_s", 90}});
    run(92);
    EXPECT_EQ(bed()["guided"]["phase"], "failed");
    EXPECT_TRUE(bed()["guided"]["result"]["tau_s"].is_null());
    station::Period period(100, 180);
    for (int second = 1; second <= 180; ++second) {
        period.add(Vitals{.t_s = 100 + second,
                          .pulse_bpm = static_cast<float>(70 + 60 * std::exp(-second / 50.0))});
    }
    EXPECT_NEAR(station::recoveryResult(period, 70)["tau_s"].get<double>(), 50, 0.5);
}

TEST_F(WardWorkTest, AnEcgTestUsesTheEcgOfTheBed) {
    ports["a"].settings.pulse_bpm = 90;
    ports["ecg"].settings.pulse_bpm = 60;
    start(device("a", "berrymed-bci", "a") + device("a", "psoc-ecg", "ecg"));
    run(15);
    ASSERT_EQ(refusal("measure", {{"bed", "a"}, {"kind", "ecg"}}), "");
    run(70);
    const Json result = bed()["guided"]["result"];
    EXPECT_NEAR(result["pulse_bpm"].get<double>(), 60, 2) << result;
    EXPECT_NEAR(result["hrv"]["mean_nn_ms"].get<double>(), 1000, 30);
    EXPECT_GT(result["ecg"]["rms_mv"].get<double>(), 0);
}

TEST_F(WardWorkTest, AnEcgTestSwitchesTheWearablesEcgOnAndOff) {
    start(device("a", "pulsegate", "a"));
    run(15);
    ASSERT_EQ(refusal("measure", {{"bed", "a"}, {"kind", "ecg"}}), "");
    run(66);
    EXPECT_EQ(bed()["guided"]["phase"], "done") << bed()["guided"];
    run(15);
    EXPECT_TRUE(bed()["vitals"]["ecg_pulse_bpm"].is_null());
    EXPECT_FALSE(bed()["vitals"]["pulse_bpm"].is_null());
}

TEST_F(WardWorkTest, ABloodPressureThatIsJudgedOnAThreadIsReportedBeforeItsSessionEnds) {
    start(device("a", "finger-occlusion", "a"));
    context->slow_work = std::launch::async;
    run(120);
    ask("discharge");
    const auto found = store::readFindings(database(), 1, "blood_pressure");
    ASSERT_FALSE(found.empty());
    EXPECT_TRUE(Json::parse(found.front().detail)["systolic_mmhg"].is_number());
}

TEST_F(WardWorkTest, ABloodPressureIsCalibratedForThisPatientAlone) {
    const std::string band = device("a", "finger-occlusion", "a");
    const auto measure = [&] {
        EXPECT_EQ(refusal("measure", {{"bed", "a"}, {"kind", "pressure"}}), "");
        for (int waited_s = 0; waited_s < 200 && bed()["guided"]["phase"] == "measure";
             waited_s += 2) {
            run(2);
        }
        return bed()["guided"]["result"];
    };
    const Json reference{{"bed", "a"}, {"systolic_mmhg", 141}, {"diastolic_mmhg", 92}};
    start(band);
    run(2);
    EXPECT_THAT(refusal("calibrate", reference), HasSubstr("measure a blood pressure first"));
    ASSERT_EQ(measure()["calibrated"], false) << bed()["guided"];
    ASSERT_EQ(refusal("calibrate", reference), "");
    settle(loop, *writer);
    crash();
    ports["a"].device.reset();
    start(band);
    run(3);
    const Json after = measure();
    EXPECT_EQ(after["calibrated"], true);
    EXPECT_NEAR(after["systolic_mmhg"].get<double>(), 141, 10);
    ask("discharge");
    ports["a"].device.reset();
    run(3);
    EXPECT_EQ(measure()["calibrated"], false);
    EXPECT_THAT(alarmLines(), IsEmpty());
}

}  // namespace
}  // namespace pulsegate::test
