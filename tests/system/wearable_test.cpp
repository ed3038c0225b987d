#include "emulator/qemu_wearable.hpp"
#include "emulator/relay.hpp"
#include "store/read.hpp"
#include "system/system.hpp"

namespace pulsegate::test {
namespace {

/// The real image in QEMU, a bad link, and the real daemon.
class Wearable : public System {
protected:
    static constexpr int kSpeed = 4;
    static constexpr int kRecordingS = 370;

    /// Red and infrared by the device's own count, over all streams.
    std::map<std::uint64_t, std::pair<std::int32_t, std::int32_t>> storedLight() {
        struct Collector {
            void frame(std::span<const std::int32_t> counts) {
                if (counts[0] != kMissingCount) {
                    EXPECT_TRUE(light.emplace(index, std::pair(counts[0], counts[1])).second)
                        << "twice: " << index;
                }
                ++index;
            }
            void gap(std::uint64_t frames) { index += frames; }
            void reading(const Reading& /*values*/) {}
            void interval(float /*interval_ms*/, bool /*follows_last*/) {}

            std::uint64_t index = 0;
            std::map<std::uint64_t, std::pair<std::int32_t, std::int32_t>> light;
        } collector;
        const auto database = store::openForReading(dir / "bench.db");
        const store::Transaction snapshot(*database, store::Database::Access::Read);
        for (const store::Session& session : store::readSessions(*database)) {
            for (const store::Stream& stream : store::readStreams(*database, session.id)) {
                collector.index = stream.origin->frame_index;
                store::replay(*database, stream, collector);
            }
        }
        return collector.light;
    }

    bool reaches(int t_s) {
        return eventually([&] { return stored("SELECT max(t_s) FROM vitals") >= t_s; }, 400);
    }
};

TEST_F(Wearable, LosesNoSampleToACutOrCorruptionAndAgreesWithTheGateway) {
    if (const auto reason = QemuWearable::unavailable()) {
        GTEST_SKIP() << *reason;
    }
    const LightRecording input = lightRecording(kRecordingS);
    RecordProperty("input", input.origin);
    QemuWearable qemu(input.samples, kSpeed);
    Relay relay(qemu.serialFd());
    std::filesystem::create_symlink(relay.path(), dir / "a.port");
    configure(device("a", "pulsegate"));
    startDaemon();
    ASSERT_TRUE(reaches(20));
    relay.cut(true);
    std::this_thread::sleep_for(std::chrono::seconds(30));
    relay.corruptOneIn(1000);
    relay.cut(false);
    ASSERT_TRUE(reaches(290));
    relay.corruptOneIn(0);
    Json status;
    ASSERT_TRUE(eventually(
        [&] { return (status = json({"status"})["beds"][0]["devices"][0]).contains("own_hrv"); }));
    ASSERT_TRUE(eventually([&] { return storedLight().size() >= input.samples.size(); }, 200));
    ASSERT_TRUE(eventually(
        [&] { return stored("SELECT count(*) FROM vitals WHERE historical AND pulse_bpm") > 60; }));

    stopDaemon();

    EXPECT_GT(status["dropped_bytes"], 0);
    const auto light = storedLight();
    ASSERT_EQ(light.size(), input.samples.size());
    for (const auto& [index, counts] : light) {
        ASSERT_EQ(counts, std::pair(input.samples.at(index).red, input.samples.at(index).infrared))
            << index;
    }

    // The gateway's own values come from the stored samples, as a file.
    std::string csv = "red,ir\n";
    for (const auto& entry : light) {
        csv += fmt::format("{},{}\n", entry.second.first, entry.second.second);
    }
    const Json ours = Json::parse(
        pulsegate({"analyze", dir.write("light.csv", csv), "--rate", "100", "--json"}).output);
    const auto database = store::openForReading(dir / "bench.db");
    int compared = 0;
    int agreeing = 0;
    for (store::Query row = database->query(
             "SELECT round(t_s - start_s + first_index / 100.0), pulse_bpm, spo2_pct FROM vitals "
             "JOIN streams s ON s.id = stream_id "
             "WHERE NOT historical AND pulse_bpm AND spo2_pct AND t_s BETWEEN 30 AND 350");
         row.next();) {
        const Json& second = ours["seconds"].at(row.integer(0) - 1);
        if (!second["pulse_bpm"].is_null() && !second["spo2_pct"].is_null()) {
            ++compared;
            agreeing += std::abs(second["pulse_bpm"].get<double>() - row.real(1)) <= 3 &&
                                std::abs(second["spo2_pct"].get<double>() - row.real(2)) <= 1
                            ? 1
                            : 0;
        }
    }
    // Not all: the device's reading for a second reaches the gateway a second or two later.
    EXPECT_GT(compared, 80);
    EXPECT_GT(agreeing, 0.9 * compared);
    const Json& own = status.at("own_hrv");
    const Json& window = ours["windows"].at(own["start_s"].get<std::size_t>() / 30);
    for (const char* measure : {"mean_nn_ms", "sdnn_ms", "rmssd_ms"}) {
        EXPECT_NEAR(own[measure].get<double>(), window.at("hrv").at(measure).get<double>(), 1)
            << measure;
    }
}

}  // namespace
}  // namespace pulsegate::test
