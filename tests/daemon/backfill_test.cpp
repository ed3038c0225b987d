#include "daemon/bench.hpp"

namespace pulsegate::test {
namespace {

using simulate::Scenario;
using testing::ElementsAre;
using testing::IsEmpty;

/// The real firmware, built for the host, goes out of range and returns.
class BackfillTest : public Bench {
protected:
    BackfillTest() { loop.date_is_trusted = true; }

    void wear() {
        start(device("a", "pulsegate", "a"));
        run(40);
    }

    void leave(double duration_s) {
        ports["a"].muted = true;
        run(duration_s);
    }

    void comeBack() {
        ports["a"].muted = false;
        run(150);
    }

    std::int64_t framesOf(const std::string& which_sessions) {
        return database().integer(
            "SELECT sum(frames - missing_frames) FROM waveform JOIN streams t ON t.id = stream_id "
            "JOIN sessions s ON s.id = session_id WHERE " +
            which_sessions);
    }

    void expectEveryFrameOnce() {
        station->stop();
        EXPECT_EQ(framesOf("true"),
                  database().integer("SELECT max(first_index + first_frame + frames) FROM waveform "
                                     "JOIN streams t ON t.id = stream_id"));
    }
};

TEST_F(BackfillTest, TheGapIsFilledAndWhatHappenedInItIsHistoryAndNoAlarm) {
    ports["a"].settings.episodes = {{Scenario::Desaturation, 55, 40}};
    wear();
    leave(90);
    comeBack();
    EXPECT_THAT(alarmLines(),
                ElementsAre("device_offline raised onset", "device_offline cleared ended"));
    ASSERT_EQ(said("bed/a/history").size(), 1U);
    EXPECT_EQ(last("bed/a/history")["condition"], "spo2_low");
    EXPECT_THAT(database().integer("SELECT t_s FROM alarms WHERE historical"),
                testing::AllOf(testing::Ge(70), testing::Le(90)));
    EXPECT_EQ(database().integer("SELECT count(*) FROM vitals WHERE historical AND t_s BETWEEN 45 "
                                 "AND 124 AND pulse_bpm > 60"),
              80);
    EXPECT_EQ(database().integer(
                  "SELECT count(*) - count(DISTINCT t_s) FROM vitals WHERE session_id = 1"),
              0);
    EXPECT_EQ(database().integer("SELECT max(abs(utc - started_utc - t_s)) < 2 FROM vitals JOIN "
                                 "streams t ON t.id = stream_id WHERE historical"),
              1);
    expectEveryFrameOnce();
}

TEST_F(BackfillTest, NothingOfItReachesTheBedsNextPatient) {
    ports["a"].settings.episodes = {{Scenario::Desaturation, 75, 30}};
    wear();
    ask("admit", {{"bed", "a"}, {"patient", "first"}});
    leave(30);
    ask("discharge");
    const std::string next =
        ask("admit", {{"bed", "a"}, {"patient", "next"}})["data"]["session_id"].dump();
    leave(60);
    comeBack();
    EXPECT_NEAR(static_cast<double>(framesOf("end_cause = 'discharged'")), 7000, 60);
    EXPECT_GE(framesOf("end_cause = 'recovered' AND patient_id IS NULL") / 100, 59);
    EXPECT_EQ(
        database().integer("SELECT count(*) FROM vitals WHERE historical AND session_id = " + next),
        0);
    EXPECT_NE(last("bed/a/history")["session_id"].dump(), next);
    expectEveryFrameOnce();
}

TEST_F(BackfillTest, WhatACrashOfOursMissedIsFetchedIntoTheSameSession) {
    wear();
    crash();
    run(30);
    start(device("a", "pulsegate", "a"));
    comeBack();
    EXPECT_THAT(said("bed/a/history"), IsEmpty());
    EXPECT_EQ(database().integer("SELECT count(*) FROM sessions WHERE started_utc > (SELECT "
                                 "started_utc FROM sessions WHERE id = 1)"),
              0);
    expectEveryFrameOnce();
}

TEST_F(BackfillTest, WhatWasFiledBeforeACrashIsAnalysedAfterIt) {
    wear();
    leave(90);
    ports["a"].muted = false;
    while (database().integer("SELECT count(*) FROM unanalysed") < 2) {
        ASSERT_LT(t_s, 300);
        run(1);
    }
    crash();
    start(device("a", "pulsegate", "a"));
    run(150);
    EXPECT_EQ(database().integer(
                  "SELECT count(*) FROM vitals WHERE t_s BETWEEN 45 AND 124 AND pulse_bpm > 60"),
              80);
}

TEST_F(BackfillTest, TheWearableIsToldToEraseNothingWhileTheDiskFails) {
    wear();
    const auto commits = [&] { return std::exchange(ports["a"].commits, 0); };
    EXPECT_GT(commits(), 0);
    {
        settle(loop, *writer);
        store::Database other(dir / "pulsegate.db", store::Database::Access::Write);
        const store::Transaction blocking(other, store::Database::Access::Write);
        disk_keeps_up = false;
        run(5);
        commits();
        run(20);
        EXPECT_EQ(commits(), 0);
    }
    disk_keeps_up = true;
    run(5);
    EXPECT_GT(commits(), 0);
}

TEST_F(BackfillTest, ACommandReachesTheWearable) {
    wear();
    EXPECT_EQ(ask("tell", {{"bed", "a"}, {"action", "mode"}, {"value", "sideways"}})["status"],
              "error");
    EXPECT_EQ(ask("tell", {{"bed", "a"}, {"action", "measure"}, {"value", "spo2"}})["status"],
              "ok");
    run(30);
    EXPECT_NEAR(last("bed/a/measurement")["spo2_pct"].get<double>(), 97, 2);
    EXPECT_EQ(database().integer("SELECT count(*) FROM measurements WHERE session_id = 1"), 1);
}

}  // namespace
}  // namespace pulsegate::test
