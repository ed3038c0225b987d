#pragma once

#include <optional>

#include "vitals/impostors.hpp"

namespace pulsegate::vitals {

/// Decides whether a trace holds a pulse and not noise. Beats must stand well out from noise at
/// first, and less so soon after others have.
class PresenceGate {
public:
    /// `presence` is that of a PulseEstimate.
    bool admits(float presence, const Texture& texture, double now_s);
    bool everAdmitted() const { return convinced_s_.has_value(); }

private:
    std::optional<double> convinced_s_;
};

}  // namespace pulsegate::vitals
