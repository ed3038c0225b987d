#include <gmock/gmock.h>

#include "store/read.hpp"
#include "store/recorder.hpp"
#include "store/schema.hpp"
#include "store/write.hpp"
#include "support/files.hpp"

namespace pulsegate::store {
namespace {

class RecordsTest : public testing::Test {
protected:
    RecordsTest() {
        stream.settings.spo2_curve = {104.5, -17.25, 0.1, true};
        put(SessionOpened{1, "bench", "bed-1", false, 1000});
        put(stream);
    }

    void put(const Record& record) { write(*database, record); }

    void record(int seconds) {
        for (int second = 0; second < seconds; ++second) {
            Block delivered(1);
            for (std::int32_t count = 0; count < 90; ++count) {
                delivered.frame({&count, 1});
            }
            delivered.reading({.pulse_bpm = second});
            delivered.gap(10);
            delivered.play(sent);
            recorder.add(delivered, 1000 + second);
            recorder.cutPiece(1000 + second);
            trimTail(*database);
        }
    }

    Block replayed() {
        Block block(1);
        played = replay(*database, stream, block);
        return block;
    }

    test::TempDir dir;
    std::unique_ptr<Database> database = openForWriting(dir / "bench.db");
    Transaction transaction{*database, Database::Access::Write};
    Stream stream{.id = 1,
                  .session_id = 1,
                  .device = {"berrymed-bci", "serial", "/dev/x"},
                  .device_name = "finger",
                  .info = {.rate_hz = 100,
                           .channel_slots = {{{Channel::Pleth, 1, 100}}},
                           .channel_count = 1,
                           .reports_pulse = true}};
    Recorder recorder{1, stream.info, [this](Waveform waveform) { put(std::move(waveform)); }};
    Block sent{1};
    Replayed played;
};

TEST_F(RecordsTest, AStreamKeepsItsLayoutAndSettings) {
    const Stream read = readStreams(*database, 1).at(0);
    EXPECT_EQ(read.info, stream.info);
    EXPECT_EQ(read.settings, stream.settings);
    EXPECT_EQ(read.device.address, "/dev/x");
}

TEST_F(RecordsTest, TheWaveformReplaysWholeBeforeAndAfterItIsSealed) {
    record(150);
    EXPECT_EQ(replayed(), sent);
    EXPECT_EQ(database->integer("SELECT count(*) FROM waveform_tail"), 30);
    EXPECT_EQ(readSession(*database, 1)->duration_s, 150);
    recorder.seal(1150);
    EXPECT_EQ(replayed(), sent);
    trimTail(*database);
    EXPECT_EQ(database->integer("SELECT count(*) FROM waveform_tail"), 0);
    EXPECT_EQ(database->integer("SELECT count(*) FROM waveform"), 3);
}

TEST_F(RecordsTest, PiecesLeftByACrashAreKept) {
    record(70);
    adoptTail(*database);
    EXPECT_EQ(database->integer("SELECT count(*) FROM waveform_tail"), 0);
    EXPECT_EQ(replayed(), sent);
}

TEST_F(RecordsTest, ADamagedBlockIsAGapOfItsOwnLength) {
    record(180);
    database->run("UPDATE waveform SET data = x'01ffff' WHERE first_frame = 6000");
    EXPECT_EQ(replayed().spanFrames(), sent.spanFrames());
    EXPECT_EQ(played.unstored_frames, 6000U);
}

TEST_F(RecordsTest, AReturningPatientIsKnownByCodeAndNeverByName) {
    const std::string name = "O'Brien\"; DROP TABLE patients; --";
    const RestBaseline rest{61.5F, 42, 300, true};
    put(PatientNamed{1, Patient{"A-17", name}});
    put(RestLearnt{1, rest});
    put(SessionOpened{2, "bench", "bed-2"});
    put(PatientNamed{2, Patient{"A-17", ""}});
    put(SessionOpened{3, "bench", "bed-3"});
    put(PatientNamed{3, Patient{"", name}});
    EXPECT_EQ(readRest(*database, 2), rest);
    EXPECT_EQ(readSession(*database, 2)->patient->name, name);
    EXPECT_EQ(readRest(*database, 3), std::nullopt);
}

TEST_F(RecordsTest, AnAlarmIsActiveUntilItIsCleared) {
    using Kind = AlarmEvent::Kind;
    const auto change = [&](Kind kind, double utc) {
        put(AlarmChanged{
            "e", "a-1", "bed-1", 1, 20, utc, {kind, {}, {.condition = Condition::PulseLow}}});
    };
    change(Kind::Raised, 1020);
    change(Kind::Acknowledged, 1025);
    EXPECT_TRUE(readActiveAlarms(*database).at(0).alarm.acknowledged);
    change(Kind::Raised, 1030);
    EXPECT_FALSE(readActiveAlarms(*database).at(0).alarm.acknowledged);
    EXPECT_EQ(readActiveAlarms(*database).at(0).raised_utc, 1020);
    change(Kind::Acknowledged, 1035);
    change(Kind::Cleared, 1040);
    EXPECT_TRUE(readActiveAlarms(*database).empty());
    EXPECT_EQ(database->integer("SELECT acknowledged_utc FROM alarms"), 1035);
    EXPECT_EQ(database->integer("SELECT count(*) FROM alarm_events"), 5);
}

TEST_F(RecordsTest, WhatIsNotKnownIsNull) {
    put(Result<Vitals>{
        1, 1, 1001, {.t_s = 1, .signal = Signal::NoFinger, .reason = Reason::NoFinger}});
    put(Result<Window>{1, 1, 1300, {.end_s = 300, .hrv = Hrv{.rmssd_ms = 28, .lf_hf = NAN}}});
    EXPECT_EQ(database->integer(
                  "SELECT count(*) FROM vitals WHERE pulse_bpm IS NULL AND signal = 'no_finger'"),
              1);
    EXPECT_EQ(database->integer("SELECT rmssd_ms FROM windows WHERE lf_hf IS NULL"), 28);
}

}  // namespace
}  // namespace pulsegate::store
