#include "rig.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "simulate/effects.hpp"

namespace pulsegate::test {

double sine(double hz, double t_s) {
    return std::sin(2 * std::numbers::pi * hz * t_s);
}

double noiseAt(double t_s, int seed) {
    const auto tick = 3 * std::llround(t_s * 1e5);
    return simulate::noise(seed, tick) + simulate::noise(seed, tick + 1) +
           simulate::noise(seed, tick + 2);
}

Heart::Heart(const Options& options, double duration_s) : shape(options) {
    double t_s = 0.5;
    while (t_s < duration_s) {
        beats_s.push_back(t_s);
        t_s += 60 / options.bpm *
               (1 + options.sinus_swing * sine(0.25, t_s) +
                options.scatter * simulate::noise(99, std::ssize(beats_s)));
    }
}

double Heart::operator()(double t_s) const {
    const auto bell = [](double x, double rise, double fall) {
        x /= x < 0 ? rise : fall;
        return std::exp(-x * x / 2);
    };
    const double pace = std::max(1.0, std::pow(shape.bpm / 80, 0.7));
    double wave = 0;
    for (auto beat = std::lower_bound(beats_s.begin(), beats_s.end(), t_s - 1.3);
         beat != beats_s.end() && *beat < t_s + 0.3; ++beat) {
        const double age_s = (t_s - *beat) * pace - 0.055;
        wave += ((beat - beats_s.begin()) % 2 == 0 ? 1 : shape.alternate_height) *
                (bell(age_s, 0.055, 0.09) +
                 shape.dicrotic_height * bell(age_s - shape.dicrotic_delay_s, 0.075, 0.18));
    }
    return wave;
}

double Heart::meanBpm(double from_s, double to_s) const {
    const auto first = std::lower_bound(beats_s.begin(), beats_s.end(), from_s);
    const auto last = std::lower_bound(beats_s.begin(), beats_s.end(), to_s) - 1;
    return 60 * static_cast<double>(last - first) / (*last - *first);
}

StreamInfo streamOf(double rate_hz, std::initializer_list<Channel> channels) {
    StreamInfo stream{.rate_hz = rate_hz};
    for (const Channel kind : channels) {
        stream.add({kind});
    }
    return stream;
}

void Rig::play(double until_s, const std::vector<Curve>& channels) {
    std::array<double, kMaxChannels> values{};
    for (; nowS() < until_s; ++frames_) {
        const double t_s = nowS();
        for (std::size_t i = 0; i < channels.size(); ++i) {
            values[i] = channels[i](t_s);
        }
        monitor.frame(std::span<const double>(values.data(), channels.size()));
    }
}

void Rig::gap(double duration_s) {
    const auto frames = static_cast<std::uint64_t>(std::llround(duration_s * stream.rate_hz));
    frames_ += frames;
    monitor.gap(frames);
}

std::vector<float> Rig::shown(std::optional<float> Vitals::* value, int from_s, int to_s) const {
    std::vector<float> values;
    for (int t_s = from_s; t_s <= to_s; ++t_s) {
        if (const auto one = at(t_s).*value) {
            values.push_back(*one);
        }
    }
    return values;
}

void expectPulse(const Rig& rig, const Heart& heart, int from_s, int to_s, double tolerance_bpm) {
    EXPECT_GE(static_cast<double>(rig.pulses(from_s, to_s).size()), 0.9 * (to_s - from_s + 1));
    for (int t_s = from_s; t_s <= to_s; ++t_s) {
        if (const auto pulse_bpm = rig.at(t_s).pulse_bpm) {
            ASSERT_NEAR(*pulse_bpm, heart.meanBpm(t_s - 7.5, t_s), tolerance_bpm) << t_s << " s";
        }
    }
}

}  // namespace pulsegate::test
