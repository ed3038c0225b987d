// The trend and the exports give what the bed showed.

#include <gtest/gtest.h>

#include "store/history.hpp"
#include "store/retention.hpp"
#include "store/schema.hpp"
#include "store/write.hpp"
#include "support/files.hpp"

namespace pulsegate::store {
namespace {

class ShownTest : public testing::Test {
protected:
    static constexpr double kStartUtc = 1.7e9;
    static constexpr double kShortS = 180;
    static constexpr double kLongS = 10 * 3600;

    ShownTest() {
        write(*database, SessionOpened{1, "s", "bed", false, kStartUtc});
        for (const Id id : {1, 2}) {
            const std::string name = "device-" + std::to_string(id);
            streams.push_back({.id = id,
                               .session_id = 1,
                               .device = {"d", "serial", name},
                               .device_name = name,
                               .utc = kStartUtc,
                               .info = {.rate_hz = 100, .reports_spo2 = true}});
            write(*database, streams.back());
        }
    }

    static Vitals secondOf(int t_s, std::optional<float> spo2_pct) {
        return {
            .t_s = t_s, .signal = spo2_pct ? Signal::Good : Signal::NoData, .spo2_pct = spo2_pct};
    }
    void give(Id stream, int from_s, int to_s, float spo2_pct, bool historical = false) {
        Transaction transaction(*database, Database::Access::Write);
        for (int t_s = from_s; t_s < to_s; ++t_s) {
            write(*database,
                  Result<Vitals>{stream, 1, kStartUtc + t_s, secondOf(t_s, spo2_pct), historical});
        }
        transaction.commit();
    }
    void show(int from_s, int to_s, std::optional<float> spo2_pct) {
        Transaction transaction(*database, Database::Access::Write);
        for (int t_s = from_s; t_s < to_s; ++t_s) {
            write(*database, Shown{1, 1, kStartUtc + t_s, secondOf(t_s, spo2_pct)});
        }
        transaction.commit();
    }
    /// A short span is read by the second, and a long one by the minute.
    void expectTrend(std::int64_t count, double min, double mean, double max) {
        for (const double span_s : {kShortS, kLongS}) {
            const auto spo2 = history::trend(*database, streams, {0, span_s}, 1)
                                  .steps.at(0)[indexOf(Vital::Spo2)];
            EXPECT_EQ(spo2.count, count) << span_s;
            EXPECT_EQ(spo2.min, min) << span_s;
            EXPECT_DOUBLE_EQ(spo2.sum / static_cast<double>(spo2.count), mean) << span_s;
            EXPECT_EQ(spo2.max, max) << span_s;
        }
    }

    test::TempDir dir;
    std::unique_ptr<Database> database = openForWriting(dir / "s.db");
    std::vector<Stream> streams;
};

TEST_F(ShownTest, TheTrendIsWhatWasShownAndOutlastsItsSeconds) {
    give(1, 0, 180, 95);
    give(2, 0, 180, 93);
    show(0, 90, 95);
    show(90, 180, 93);
    expectTrend(180, 93, 94, 95);
    while (pruneOnce(*database, {.keep_vitals_days = 1}, {1e11, 1e10}, kStartUtc + 1e6)) {
    }
    EXPECT_EQ(database->integer("SELECT count(*) FROM shown"), 0);
    expectTrend(180, 93, 94, 95);
}

TEST_F(ShownTest, OneDevicesTrendIsItsOwn) {
    give(1, 0, 180, 98);
    give(2, 0, 180, 84);
    show(0, 180, 84);
    for (const double span_s : {kShortS, kLongS}) {
        const auto trend = history::trend(*database, std::span(streams).first(1), {0, span_s}, 1,
                                          Viewpoint::Device);
        EXPECT_EQ(trend.steps.at(0)[indexOf(Vital::Spo2)].min, 98);
    }
}

TEST_F(ShownTest, ASessionOfAnOlderFormatGivesTheGraverDeviceAndNoMeanOfTwo) {
    give(1, 0, 180, 98);
    give(2, 0, 180, 84);
    expectTrend(180, 84, 84, 84);
}

TEST_F(ShownTest, ALogFillsOnlyWhatTheBedLacked) {
    give(1, 0, 90, 96);
    show(0, 90, 96);
    show(90, 180, std::nullopt);
    give(2, 30, 180, 88, true);
    expectTrend(180, 88, 92, 96);
    const auto seconds = readSeconds(*database, streams, Viewpoint::Bed, 89, 91);
    EXPECT_FALSE(seconds.at(0).historical);
    EXPECT_TRUE(seconds.at(1).historical);
}

TEST_F(ShownTest, SecondsFromBeforeASecondDeviceCameStillAppear) {
    give(1, 0, 180, 96);
    give(2, 90, 180, 88);
    show(90, 180, 88);
    expectTrend(180, 88, 92, 96);
}

}  // namespace
}  // namespace pulsegate::store
