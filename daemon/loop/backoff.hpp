#pragma once

#include <algorithm>

namespace pulsegate {

/// Waits that double up to a ceiling.
class Backoff {
public:
    Backoff(double first_s, double longest_s)
        : first_s_(first_s), longest_s_(longest_s), next_s_(first_s) {}

    double next() {
        const double wait_s = next_s_;
        next_s_ = std::min(2 * next_s_, longest_s_);
        return wait_s;
    }
    void reset() { next_s_ = first_s_; }

private:
    double first_s_;
    double longest_s_;
    double next_s_;
};

}  // namespace pulsegate
