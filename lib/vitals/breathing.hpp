#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "signal/bounded.hpp"
#include "vitals/rhythm.hpp"

namespace pulsegate::vitals {

/// The breathing rate, from the five things that breathing moves in the pulse wave: the levels of
/// foot and peak, the height, the lean of the upstroke, and the interval. Each votes with its
/// spectrum, and there is no rate unless the votes gather in one place.
class Breathing {
public:
    void add(const JudgedBeat& beat);
    /// Call once a second.
    std::optional<float> read(std::int64_t now_s);

private:
    static constexpr std::size_t kSigns = 5;
    static constexpr std::size_t kBins = 64;
    static constexpr int kRateHz = 3;
    static constexpr int kWindowS = 32;
    static constexpr std::size_t kLength = std::size_t{kRateHz} * kWindowS;
    using Signs = std::array<float, kSigns>;
    using Spectrum = std::array<float, kBins>;

    void vote();
    std::optional<float> winner() const;

    /// The changes of each sign, evenly resampled; `samples_` counts from the start of the stream.
    std::array<signal::History<float, kLength>, kSigns> series_;
    signal::History<float, kLength> bridged_;
    std::int64_t samples_ = 0;
    /// The last usable beat, whose foot is the zero of the levels.
    std::optional<double> last_s_;
    Signs last_{};
    Signs sampled_{};
    float foot_ = 0;
    float interval_ms_ = 0;
    Spectrum votes_{};
    std::optional<float> per_min_;
};

}  // namespace pulsegate::vitals
