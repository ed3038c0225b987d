#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pulsegate::drivers {

/// One finished spot check or blood pressure. At least one value is present.
struct Measurement {
    std::optional<float> spo2_pct;
    std::optional<float> pulse_bpm;
    std::optional<float> systolic_mmhg;
    std::optional<float> diastolic_mmhg;
    std::optional<float> mean_mmhg;
    /// By the device's clock and without a zone, as "2024-01-02T15:30:45".
    std::optional<std::string> device_time;
    /// It comes from the device's memory: it may be old, another person's, or sent before.
    bool stored = false;
    /// What the device remarks, such as "irregular_pulse".
    std::vector<std::string> notes;

    bool operator==(const Measurement&) const = default;
};

}  // namespace pulsegate::drivers
