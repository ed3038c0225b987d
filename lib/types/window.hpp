#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "types/vitals.hpp"

namespace pulsegate {

/// A measure that the window is too short or too broken for is NaN.
struct Hrv {
    double mean_nn_ms = 0;
    double sdnn_ms = 0;
    double rmssd_ms = 0;
    double pnn50_pct = 0;
    double cv = 0;
    double sd1_ms = 0;
    double sd2_ms = 0;
    double apen = 0;
    double sampen = 0;
    double lf_ms2 = 0;
    double hf_ms2 = 0;
    double lf_hf = 0;
    double dfa_alpha1 = 0;
    double baevsky_index = 0;
};

/// Medians over the window's usable beats; NaN where the wave does not show the feature.
struct PulseShape {
    /// In the units of the source.
    double systolic_amplitude = 0;
    double diastolic_amplitude = 0;
    double half_height_width_ms = 0;
    double peak_to_peak_ms = 0;
    double foot_to_foot_ms = 0;
};

/// The two published stress rules. Neither is the stress index.
struct PublishedVerdicts {
    double poincare_entropy_score = 0;
    bool poincare_entropy_stressed = false;
    bool entropy_band_stressed = false;
};

struct Window {
    double start_s = 0;
    double end_s = 0;
    /// The share of the window that usable intervals cover, 0 to 1.
    double coverage = 0;
    /// Why `hrv` or `verdicts` is absent.
    Reason reason = Reason::None;
    std::optional<Hrv> hrv;
    std::optional<PublishedVerdicts> verdicts;
    std::optional<PulseShape> shape;
};

/// Names a member as JSON and SQL spell it.
template <typename Struct>
struct Measure {
    std::string_view name;
    double Struct::* value;
};

inline constexpr auto kHrvMeasures = std::to_array<Measure<Hrv>>({
    {"mean_nn_ms", &Hrv::mean_nn_ms},
    {"sdnn_ms", &Hrv::sdnn_ms},
    {"rmssd_ms", &Hrv::rmssd_ms},
    {"pnn50_pct", &Hrv::pnn50_pct},
    {"cv", &Hrv::cv},
    {"sd1_ms", &Hrv::sd1_ms},
    {"sd2_ms", &Hrv::sd2_ms},
    {"apen", &Hrv::apen},
    {"sampen", &Hrv::sampen},
    {"lf_ms2", &Hrv::lf_ms2},
    {"hf_ms2", &Hrv::hf_ms2},
    {"lf_hf", &Hrv::lf_hf},
    {"dfa_alpha1", &Hrv::dfa_alpha1},
    {"baevsky_index", &Hrv::baevsky_index},
});

inline constexpr auto kShapeMeasures = std::to_array<Measure<PulseShape>>({
    {"systolic_amplitude", &PulseShape::systolic_amplitude},
    {"diastolic_amplitude", &PulseShape::diastolic_amplitude},
    {"half_height_width_ms", &PulseShape::half_height_width_ms},
    {"peak_to_peak_ms", &PulseShape::peak_to_peak_ms},
    {"foot_to_foot_ms", &PulseShape::foot_to_foot_ms},
});

}  // namespace pulsegate
