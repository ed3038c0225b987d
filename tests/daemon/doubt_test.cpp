// Devices that disagree, freeze, loop or contradict their own waves.

#include <numbers>

#include "daemon/bench.hpp"
#include "exports/source.hpp"
#include "simulate/effects.hpp"
#include "store/history.hpp"

namespace pulsegate::test {
namespace {

using simulate::Moment;
using simulate::Scenario;
using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

/// Changes what a device finds on a synthetic patient.
using Fault = std::function<void(Moment&, double t_s)>;

class MisreadPatient final : public simulate::Patient {
public:
    MisreadPatient(const simulate::SyntheticSettings& settings, Fault fault)
        : patient_(simulate::makeSyntheticPatient(settings)), fault_(std::move(fault)) {}

    Moment at(double t_s) override {
        Moment moment = patient_->at(t_s);
        fault_(moment, t_s);
        return moment;
    }

private:
    std::unique_ptr<simulate::Patient> patient_;
    Fault fault_;
};

Fault saying(double pulse_bpm, double spo2_pct) {
    return [=](Moment& moment, double /*t_s*/) {
        moment.pulse_bpm = pulse_bpm;
        moment.spo2_pct = spo2_pct;
    };
}

/// From `from_s` on, the last `frames` of a device at 100 Hz come again and again.
Fault repeating(double from_s, std::size_t frames) {
    return [=, kept = std::vector<Moment>{}, next = std::size_t{0}](Moment& moment,
                                                                    double t_s) mutable {
        if (t_s >= from_s && kept.size() < frames) {
            kept.push_back(moment);
        } else if (t_s >= from_s) {
            moment = kept[next++ % frames];
        }
    };
}

/// The device goes on saying 72 and 97 over slow noise, with this RMS against the pulse's height.
Fault noiseFrom(double from_s, double rms, std::uint64_t seed) {
    return [=](Moment& moment, double t_s) {
        saying(72, 97)(moment, t_s);
        if (t_s >= from_s) {
            moment.pleth = 0.2 + 0.68 * rms * 2 * simulate::smoothNoise(seed, 4 * t_s);
        }
    };
}

class DoubtTest : public Bench {
protected:
    void plug(const std::string& name, const simulate::SyntheticSettings& settings, Fault fault,
              const std::string& driver = "berrymed-bci") {
        FakePort& port = ports[name];
        port.patient = std::make_unique<MisreadPatient>(settings, std::move(fault));
        port.device = simulate::makeDevice(driver, *port.patient, t_s, port.options);
        devices_ += device("a", driver, name) + "name='" + name + "'\n";
    }
    void plug(const std::string& name, const simulate::SyntheticSettings& settings) {
        plug(name, settings, saying(settings.pulse_bpm, settings.spo2_pct));
    }
    void watch(double duration_s) {
        start(devices_);
        run(duration_s);
    }
    Json shown() const { return last("bed/a/vitals"); }
    void acknowledge() {
        ask("acknowledge");
        messages.clear();
    }

private:
    std::string devices_;
};

TEST_F(DoubtTest, TheLowerOfTwoCloseSaturationsAlarmsWithoutADoubt) {
    plug("one", {.spo2_pct = 91});
    plug("two", {.spo2_pct = 88});
    watch(40);
    EXPECT_EQ(shown()["spo2_pct"], 88);
    EXPECT_EQ(shown()["spo2_device"], "two");
    EXPECT_THAT(alarmLines(), ElementsAre("spo2_low raised onset"));
}

TEST_F(DoubtTest, PulsesPastOppositeLimitsRaiseBothAndADoubt) {
    plug("one", {.pulse_bpm = 46});
    plug("two", {.pulse_bpm = 126});
    watch(40);
    EXPECT_EQ(shown()["pulse_doubt"], "devices_disagree");
    EXPECT_EQ(shown()["spo2_doubt"], nullptr);
    EXPECT_THAT(alarmLines(),
                UnorderedElementsAre("pulse_low raised onset", "pulse_high raised onset",
                                     "value_doubtful raised onset"));
}

TEST_F(DoubtTest, TheTrendAndTheExportsFollowTheTileAcrossAChangeOfLimit) {
    plug("one", {.spo2_pct = 96});
    plug("two", {.spo2_pct = 94});
    watch(20);
    ask("set-limit", {{"bed", "a"}, {"condition", "spo2_low"}, {"limit", 95}});
    run(20);
    const auto live = said("bed/a/vitals");
    EXPECT_EQ(live.at(10)["spo2_pct"], 96);
    EXPECT_EQ(live.at(30)["spo2_pct"], 94);

    store::Database& stored = database();
    const auto trend = store::history::trend(stored, store::readStreams(stored, 1), {0, 60}, 60);
    std::map<std::int64_t, Json> exported;
    exports::openSession(stored, 1, {})->seconds([&](const exports::Second& second) {
        exported[second.vitals.t_s] = formats::number(second.vitals.spo2_pct);
    });
    for (const Json& second : live) {
        const std::int64_t at_s = second["t"];
        EXPECT_EQ(exported.at(at_s), second["spo2_pct"]) << at_s;
        EXPECT_EQ(trend.steps.at(at_s)[indexOf(Vital::Spo2)].sum, second["spo2_pct"]) << at_s;
    }
}

TEST_F(DoubtTest, ANumberOverAWaveAtAnotherRateIsMarkedAndStoredSo) {
    plug("slow", {.pulse_bpm = 35}, saying(72, 97));
    plug("fast", {.pulse_bpm = 170}, saying(72, 97));
    watch(35);
    EXPECT_EQ(shown()["pulse_bpm"], 72);
    EXPECT_EQ(shown()["pulse_doubt"], "contradicts_wave");
    EXPECT_EQ(shown()["device_doubts"],
              Json({{"slow", "contradicts_wave"}, {"fast", "contradicts_wave"}}));
    EXPECT_THAT(alarmLines(), ElementsAre("value_doubtful raised onset"));
    for (const std::string table : {"vitals", "shown"}) {
        EXPECT_GT(database().integer("SELECT count(*) FROM " + table +
                                     " WHERE pulse_doubt = 'contradicts_wave'"),
                  5);
    }
}

class NoiseTest : public DoubtTest, public testing::WithParamInterface<std::tuple<double, int>> {};

TEST_P(NoiseTest, NumbersOverItAlarmAndALostPulseStaysLost) {
    plug("one", {}, noiseFrom(20, std::get<0>(GetParam()), std::get<1>(GetParam())));
    // The strongest looks for much of the time like an irregular rhythm, which is no fault.
    watch(std::get<0>(GetParam()) < 0.2 ? 75 : 150);
    EXPECT_THAT(alarmLines(), Contains("value_doubtful raised onset"));
    run(125);
    EXPECT_EQ(shown()["pulse_doubt"], "no_pulse_in_wave");
    EXPECT_EQ(shown()["spo2_doubt"], "no_pulse_in_wave");
    EXPECT_THAT(alarmLines(), testing::Each(testing::EndsWith("raised onset")));
    for (const Json& active : said("bed/a/alarms")) {
        EXPECT_THAT(active.dump(), testing::Not(testing::HasSubstr(R"("latched":true)")));
    }
}

INSTANTIATE_TEST_SUITE_P(Levels, NoiseTest,
                         testing::Combine(testing::Values(0.03, 0.1, 0.15, 0.25),
                                          testing::Values(1, 2, 3)));

TEST_F(DoubtTest, ADeviceThatIsFrozenFromTheStartShowsNoNumbers) {
    plug("one", {}, repeating(0, 1));
    watch(40);
    EXPECT_EQ(said("bed/a/vitals").at(6)["pulse_bpm"], nullptr);
    EXPECT_EQ(shown()["spo2_pct"], nullptr);
    EXPECT_EQ(shown()["spo2_doubt"], "frozen");
    EXPECT_THAT(alarmLines(), ElementsAre("value_doubtful raised onset"));
}

TEST_F(DoubtTest, AFreezeAfterAPulseMayBeAnArrestAndALowNumberStillAlarms) {
    plug("one", {.episodes = {{Scenario::Desaturation, 12}}}, repeating(21, 1));
    watch(50);
    EXPECT_EQ(shown()["spo2_pct"], nullptr);
    EXPECT_THAT(alarmLines(),
                UnorderedElementsAre("pulse_lost raised onset", "spo2_low raised onset",
                                     "value_doubtful raised onset"));
}

TEST_F(DoubtTest, AFrozenDeviceHidesNeitherTheOthersNumbersNorItsArrest) {
    plug("one", {}, repeating(20, 1));
    plug("two", {.pulse_bpm = 75, .spo2_pct = 95, .episodes = {{Scenario::Asystole, 60}}},
         [](Moment&, double) {});
    watch(55);
    EXPECT_EQ(shown()["spo2_pct"], 95);
    EXPECT_EQ(shown()["signal"], "good");
    EXPECT_EQ(shown()["device_doubts"], Json({{"one", "frozen"}}));
    EXPECT_THAT(alarmLines(), ElementsAre("value_doubtful raised onset"));
    acknowledge();
    run(20);
    EXPECT_THAT(alarmLines(), Contains("pulse_lost raised onset"));
}

TEST_F(DoubtTest, ALoopedBeatIsMarkedAndGivesNoStress) {
    plug("one", {}, repeating(100, 83));
    watch(125);
    EXPECT_EQ(shown()["pulse_doubt"], "looping");
    EXPECT_EQ(shown()["spo2_doubt"], "looping");
    EXPECT_EQ(shown()["signal"], "poor");
    EXPECT_EQ(shown()["stress_index"], nullptr);
    EXPECT_THAT(alarmLines(), ElementsAre("value_doubtful raised onset"));
}

TEST_F(DoubtTest, SoIsALoopOfSeveralBeats) {
    plug("one", {}, repeating(10, 512));
    watch(75);
    EXPECT_EQ(shown()["pulse_doubt"], "looping");
}

TEST_F(DoubtTest, AcknowledgingOneDoubtDoesNotCoverTheNext) {
    plug("one", {.pulse_bpm = 60});
    plug("two", {.pulse_bpm = 100},
         [](Moment& moment, double at_s) { moment.spo2_pct = at_s < 60 ? 97 : 91; });
    watch(30);
    acknowledge();
    run(25);
    EXPECT_THAT(alarmLines(), IsEmpty());
    run(35);
    EXPECT_THAT(alarmLines(), ElementsAre("value_doubtful raised recurred"));
}

TEST_F(DoubtTest, ADoubtEndsWhenTheDeviceRecovers) {
    plug("one", {}, [frozen = repeating(0, 1)](Moment& moment, double at_s) {
        if (at_s < 30) {
            frozen(moment, at_s);
        }
    });
    watch(60);
    EXPECT_EQ(shown()["pulse_doubt"], nullptr);
    EXPECT_THAT(alarmLines(),
                ElementsAre("value_doubtful raised onset", "value_doubtful cleared ended"));
}

TEST_F(DoubtTest, TheWaveGivesThePulseThatTheDeviceDoesNot) {
    plug("one", {}, [](Moment& moment, double /*t_s*/) { moment.pulse_bpm.reset(); });
    watch(40);
    EXPECT_NEAR(shown()["pulse_bpm"].get<double>(), 72, 4);
    EXPECT_EQ(shown()["pulse_source"], "waveform");
    EXPECT_EQ(shown()["signal"], "good");
    EXPECT_THAT(alarmLines(), IsEmpty());
}

TEST_F(DoubtTest, ASignalThatGivesNoSpo2IsNotCalledGoodBesideItsAlarm) {
    plug("one", {}, [](Moment& moment, double /*t_s*/) { moment.spo2_pct.reset(); });
    watch(40);
    EXPECT_EQ(shown()["signal"], "poor");
    EXPECT_THAT(alarmLines(), ElementsAre("signal_poor raised onset"));
}

/// The share of the pulse that is left, and the tremor's height against the pulse's.
class TremorTest : public DoubtTest,
                   public testing::WithParamInterface<std::tuple<double, double>> {};

TEST_P(TremorTest, ItsRateIsMarkedOrWithheldAndAnAlarmSaysSo) {
    const auto shake = [shares = GetParam()](Moment& moment, double at_s) {
        if (at_s > 40) {
            const double level = simulate::kInfraredLevel;
            moment.infrared =
                level + std::get<0>(shares) * (moment.infrared - level) +
                std::get<1>(shares) * 0.015 * level * std::sin(2 * std::numbers::pi * 3.03 * at_s);
        }
    };
    plug("one", {}, shake, "ti-afe44x0");
    watch(120);
    int marked_s = 0;
    int withheld_s = 0;
    for (const Json& second : said("bed/a/vitals")) {
        if (second["t"] > 55 && second["pulse_bpm"] > 100) {
            EXPECT_EQ(second["pulse_doubt"], "motion") << second["t"];
            ++marked_s;
        }
        withheld_s += second["t"] > 55 && second["pulse_bpm"].is_null() ? 1 : 0;
    }
    EXPECT_GT(marked_s + withheld_s, 50);
    EXPECT_THAT(alarmLines(), Contains(marked_s > withheld_s ? "value_doubtful raised onset"
                                                             : "signal_poor raised onset"));
}

INSTANTIATE_TEST_SUITE_P(WithAndWithoutAPulse, TremorTest,
                         testing::Combine(testing::Values(1.0, 0.0),
                                          testing::Values(0.7, 1.0, 1.4, 2.0)));

class SoundDeviceTest : public DoubtTest, public testing::WithParamInterface<const char*> {};

TEST_P(SoundDeviceTest, IsNeverDoubtedWhateverBefallsThePatient) {
    const simulate::SyntheticSettings patient{.episodes = {{Scenario::Desaturation, 100, 40},
                                                           {Scenario::Bradycardia, 170, 45},
                                                           {Scenario::Tachycardia, 250, 40},
                                                           {Scenario::Motion, 330, 25},
                                                           {Scenario::FingerOff, 390, 20},
                                                           {Scenario::Asystole, 440, 20}}};
    plug("one", patient, [](Moment&, double) {}, GetParam());
    plug("two", patient, [](Moment&, double) {});
    watch(500);
    EXPECT_THAT(alarmLines(), Contains("pulse_lost raised onset"));
    EXPECT_THAT(alarmLines(), testing::Not(Contains("value_doubtful raised onset")));
    EXPECT_EQ(database().integer("SELECT count(*) FROM shown WHERE pulse_doubt NOT NULL OR "
                                 "spo2_doubt NOT NULL"),
              0);
}

INSTANTIATE_TEST_SUITE_P(Drivers, SoundDeviceTest,
                         testing::Values("ti-afe44x0", "contec-v7", "nonin-2", "nonin-7",
                                         "pulsegate"));

}  // namespace
}  // namespace pulsegate::test
