#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "simulate/effects.hpp"
#include "simulate/patient.hpp"

namespace pulsegate::simulate {
namespace {

using Wave = std::vector<double>;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kDefaultSpo2Pct = 97;
constexpr double kDerivedPerfusionPct = 3;
constexpr double kUpstrokeAfterRPeakS = 0.25;

/// Catmull-Rom interpolation; missing next to a missing sample.
double sampleAt(const Wave& wave, double position) {
    const bool inside = position >= 0 && position < static_cast<double>(wave.size());
    if (!inside) {
        return kNan;
    }
    const auto index = static_cast<std::size_t>(position);
    const double x = position - static_cast<double>(index);
    const double from = wave[index];
    if (x == 0 || index + 1 == wave.size()) {
        return from;
    }
    const double to = wave[index + 1];
    const auto outer = [&](std::size_t i, double fallback) {
        return i < wave.size() && !std::isnan(wave[i]) ? wave[i] : fallback;
    };
    const double slope_from = (to - outer(index - 1, 2 * from - to)) / 2;
    const double slope_to = (outer(index + 2, 2 * to - from) - from) / 2;
    const double rise = to - from;
    return from + x * (slope_from + x * (3 * rise - 2 * slope_from - slope_to +
                                         x * (slope_from + slope_to - 2 * rise)));
}

/// The centred mean of the samples that are present; a missing one stays missing.
Wave movingMean(const Wave& wave, std::size_t reach) {
    Wave mean(wave.size());
    double sum = 0;
    double count = 0;
    const auto take = [&](std::size_t i, double sign) {
        if (i < wave.size() && !std::isnan(wave[i])) {
            sum += sign * wave[i];
            count += sign;
        }
    };
    for (std::size_t i = 0; i < reach; ++i) {
        take(i, 1);
    }
    for (std::size_t i = 0; i < wave.size(); ++i) {
        take(i + reach, 1);
        mean[i] = std::isnan(wave[i]) ? kNan : sum / count;
        if (i >= reach) {
            take(i - reach, -1);
        }
    }
    return mean;
}

/// Fits a wave into 0 to 1 as an oximeter's gain control does: by its range in the seconds around.
Wave withGainControl(Wave wave, double rate_hz) {
    const auto block = static_cast<std::size_t>(std::ceil(rate_hz));
    const std::size_t blocks = wave.size() / block + 2;
    Wave low(blocks, kNan);
    Wave high(blocks, kNan);
    Wave spans;
    for (std::size_t b = 0; b < blocks; ++b) {
        const std::size_t end = std::min((b + 2) * block, wave.size());
        for (std::size_t i = b < 2 ? 0 : (b - 2) * block; i < end; ++i) {
            low[b] = std::fmin(low[b], wave[i]);
            high[b] = std::fmax(high[b], wave[i]);
        }
        if (high[b] > low[b]) {
            spans.push_back(high[b] - low[b]);
        }
    }
    // The gain has a limit, so that the noise of a pulseless stretch is not made into a wave.
    std::ranges::sort(spans);
    const double least_span = spans.empty() ? 1 : 0.4 * spans[spans.size() / 2];
    for (std::size_t i = 0; i < wave.size(); ++i) {
        const std::size_t b = i / block;
        const double x = static_cast<double>(i % block) / static_cast<double>(block);
        const double bottom = std::lerp(low[b], low[b + 1], x);
        const double top = std::lerp(high[b], high[b + 1], x);
        wave[i] = 0.5 + 0.9 * (wave[i] - (top + bottom) / 2) / std::max(top - bottom, least_span);
    }
    return wave;
}

/// The times of the upstrokes, by a threshold as plain as a cheap device's.
Wave beatTimesS(const Wave& pleth, double rate_hz) {
    constexpr double kFire = 0.6;
    constexpr double kRearm = 0.45;
    constexpr double kRefractoryS = 0.27;
    Wave times_s;
    bool armed = false;
    for (std::size_t i = 1; i < pleth.size(); ++i) {
        armed = armed || pleth[i] < kRearm;
        if (armed && pleth[i - 1] < kFire && pleth[i] >= kFire) {
            armed = false;
            const double early = (pleth[i] - kFire) / (pleth[i] - pleth[i - 1]);
            const double t_s = (static_cast<double>(i) - early) / rate_hz;
            if (times_s.empty() || t_s - times_s.back() > kRefractoryS) {
                times_s.push_back(t_s);
            }
        }
    }
    return times_s;
}

class RecordedPatient final : public Patient {
public:
    explicit RecordedPatient(RecordedWaves waves) : waves_(std::move(waves)) {
        for (Wave* wave : {&waves_.pleth, &waves_.red, &waves_.infrared}) {
            std::ranges::replace_if(*wave, [](double value) { return std::isinf(value); }, kNan);
        }
        if (waves_.pleth.empty()) {
            waves_.pleth = waves_.infrared;
            for (double& value : waves_.pleth) {
                value = -value;
            }
        }
        // Devices send their pleth at 50 to 100 Hz, into which faster noise would fold.
        const auto smoothing = static_cast<std::size_t>(waves_.rate_hz / 130);
        waves_.pleth = withGainControl(
            smoothing > 0 ? movingMean(waves_.pleth, smoothing) : waves_.pleth, waves_.rate_hz);
        beats_s_ = beatTimesS(waves_.pleth, waves_.rate_hz);
        scaleLight();
    }

    Moment at(double t_s) override {
        while (beat_count_ < beats_s_.size() && beats_s_[beat_count_] <= t_s) {
            ++beat_count_;
        }
        const double position = t_s * waves_.rate_hz;
        Moment moment{.pleth = sampleAt(waves_.pleth, position),
                      .pulse_bpm = waves_.pulse_bpm,
                      .beat_count = beat_count_};
        if (beat_count_ >= 2) {
            moment.interval_ms = 1000 * (beats_s_[beat_count_ - 1] - beats_s_[beat_count_ - 2]);
        }
        for (std::size_t i = std::max<std::size_t>(beat_count_, 1) - 1;
             i < std::min(beat_count_ + 2, beats_s_.size()); ++i) {
            moment.ecg_mv += ecgMv(t_s - beats_s_[i] + kUpstrokeAfterRPeakS, 1);
        }
        const double depth = desaturationDepth(waves_.episodes, t_s);
        const double spo2_pct = desaturated(waves_.spo2_pct.value_or(kDefaultSpo2Pct), depth);
        if (waves_.spo2_pct || depth > 0) {
            moment.spo2_pct = spo2_pct;
        }
        if (waves_.infrared.empty()) {
            illuminate(moment, moment.pleth - 0.5, spo2_pct, kDerivedPerfusionPct);
        } else {
            moment.red = sampleAt(waves_.red, position);
            moment.infrared = sampleAt(waves_.infrared, position);
            if (depth > 0) {
                const double pulse = moment.infrared / sampleAt(infrared_level_, position) - 1;
                const double red =
                    sampleAt(red_level_, position) * (1 + ratioFor(spo2_pct) * pulse);
                moment.red = std::lerp(moment.red, red, depth);
            }
        }
        disturb(moment, waves_.episodes, 0, t_s);
        return moment;
    }

    std::optional<double> durationS() const override {
        return static_cast<double>(waves_.pleth.size()) / waves_.rate_hz;
    }

private:
    /// One factor for both colours and no offset, which would change their ratio of ratios.
    void scaleLight() {
        double peak = 0;
        for (const Wave* wave : {&waves_.red, &waves_.infrared}) {
            for (const double value : *wave) {
                peak = std::fmax(peak, std::abs(value));
            }
        }
        for (Wave* wave : {&waves_.red, &waves_.infrared}) {
            for (double& value : *wave) {
                value *= peak > 0 ? 0.6 / peak : 0;
            }
        }
        if (!waves_.episodes.empty()) {
            const auto reach = static_cast<std::size_t>(2 * waves_.rate_hz);
            red_level_ = movingMean(waves_.red, reach);
            infrared_level_ = movingMean(waves_.infrared, reach);
        }
    }

    RecordedWaves waves_;
    Wave red_level_;
    Wave infrared_level_;
    Wave beats_s_;
    std::size_t beat_count_ = 0;
};

}  // namespace

std::unique_ptr<Patient> makeRecordedPatient(RecordedWaves waves) {
    if (waves.pleth.empty() && waves.infrared.empty()) {
        throw std::invalid_argument("the recording has no pleth or infrared samples");
    }
    if (waves.red.size() != waves.infrared.size()) {
        throw std::invalid_argument("the recording's red and infrared differ in length");
    }
    const bool rate_valid = waves.rate_hz >= 1 && waves.rate_hz <= 1e6;
    if (!rate_valid) {
        throw std::invalid_argument("the recording's rate must be from 1 Hz to 1 MHz");
    }
    for (const Episode& episode : waves.episodes) {
        constexpr std::array kPlayable{Scenario::Desaturation, Scenario::Motion,
                                       Scenario::FingerOff, Scenario::Unplug};
        if (std::ranges::count(kPlayable, episode.scenario) == 0) {
            throw std::invalid_argument(fmt::format(
                "a recording cannot play {}, which changes its beats: use the synthetic patient",
                nameOf(episode.scenario)));
        }
    }
    return std::make_unique<RecordedPatient>(std::move(waves));
}

}  // namespace pulsegate::simulate
