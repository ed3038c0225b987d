#pragma once

#include <algorithm>

namespace pulsegate {

/// Believes a sign once it has lasted, and goes on believing it through brief lapses.
class Persistence {
public:
    constexpr Persistence(double onset_s, double recovery_s)
        : onset_s_(onset_s), recovery_s_(recovery_s) {}

    constexpr void seen(double for_s) {
        share_ = std::min(share_ + for_s / onset_s_, 1.0);
        holds_ = holds_ || share_ > 1 - kRounding;
    }
    constexpr void refuted(double for_s) {
        share_ = std::max(share_ - for_s / recovery_s_, 0.0);
        holds_ = holds_ && share_ > kRounding;
    }
    constexpr void forget() { refuted(recovery_s_); }

    constexpr bool holds() const { return holds_; }

private:
    static constexpr double kRounding = 1e-6;

    double onset_s_;
    double recovery_s_;
    double share_ = 0;
    bool holds_ = false;
};

}  // namespace pulsegate
