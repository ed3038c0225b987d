#include "vitals/presence.hpp"

#include <algorithm>
#include <cmath>

namespace pulsegate::vitals {
namespace {

/// What convinces at first, and within kWarmS of the last time.
constexpr float kFirstPresence = 1.3F;
constexpr float kRenewingPresence = 0.7F;
constexpr float kWarmS = 120;
/// The crests of any very smooth wave look alike, so such a wave must be more regular.
constexpr float kSmoothHz = 2.2F;
constexpr float kSmoothPresence = 1.5F;
/// For this long after being convinced, little is enough.
constexpr float kTrustS = 30;
constexpr float kTrustedPresence = 0.1F;

}  // namespace

bool PresenceGate::admits(float presence, const Texture& texture, double now_s) {
    const auto convinced_within = [&](float span_s) {
        return convinced_s_ && now_s - *convinced_s_ <= span_s;
    };
    const float smoothness = std::max(std::log(kSmoothHz / texture.mean_frequency_hz), 0.0F);
    if (presence >= (convinced_within(kWarmS) ? kRenewingPresence : kFirstPresence) +
                        kSmoothPresence * smoothness) {
        convinced_s_ = now_s;
    }
    return convinced_within(kTrustS) && presence > kTrustedPresence;
}

}  // namespace pulsegate::vitals
