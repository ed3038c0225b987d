#pragma once

#include <array>

#include "types/window.hpp"
#include "vitals/hrv.hpp"

namespace pulsegate::firmware {

/// The gateway's five-minute windows, from a monitor's beats and in a fraction of the memory:
/// without pulse shapes, and for a person at rest.
class HrvWindow {
public:
    static constexpr int kLengthS = 300;
    static constexpr int kStepS = 30;
    /// A window's last beats are reported this much later.
    static constexpr int kDelayS = 3;

    void add(const Beat& beat);
    /// Takes each second in turn, and gives the window that it completes.
    std::optional<Window> second(const Vitals& vitals);

private:
    static constexpr int kMaxMeanPulseBpm = 150;
    static constexpr std::size_t kCapacity = (kLengthS + kDelayS) * kMaxMeanPulseBpm / 60;

    Window measure();
    void moveOn();

    std::int64_t start_s_ = 0;
    /// Their times count from `start_s_`.
    std::array<vitals::NnInterval, kCapacity> intervals_{};
    std::size_t count_ = 0;
    /// The seconds of irregular rhythm in each step.
    std::array<int, kLengthS / kStepS + 1> irregular_s_{};
    /// A window that lacks a beat for want of room is not measured.
    double overflowed_s_ = -1;
    bool last_usable_ = false;
    bool last_kept_ = false;
};

}  // namespace pulsegate::firmware
