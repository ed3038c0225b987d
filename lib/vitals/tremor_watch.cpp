#include "vitals/tremor_watch.hpp"

#include <algorithm>

namespace pulsegate::vitals {
namespace {

constexpr float kLeap = 1.4F;
/// The slowest tremors are of about 2.5 Hz.
constexpr float kSlowestTremorBpm = 140;
constexpr float kPulseSkewness = 0.5F;
constexpr float kKeptSkewness = 0.45F;
/// A heart that races fills less, and its beats shrink.
constexpr float kKeptStrength = 0.7F;
constexpr float kUsualWeight = 0.1F;
constexpr double kPulseMemoryS = 120;
constexpr int kSuspectAfterS = 2;
constexpr int kMostOddS = 6;

}  // namespace

bool TremorWatch::suspects(const Cycles& cycles, double now_s) {
    if (now_s - read_s_ > kPulseMemoryS) {
        usual_ = cycles;
        odd_s_ = 0;
    }
    read_s_ = now_s;
    const bool leapt = cycles.bpm > std::max(kLeap * usual_.bpm, kSlowestTremorBpm);
    const bool odd = leapt && usual_.skewness > kPulseSkewness &&
                     cycles.skewness < kKeptSkewness * usual_.skewness &&
                     cycles.strength > kKeptStrength * usual_.strength;
    odd_s_ = std::clamp(odd_s_ + (odd ? 1 : -1), 0, kMostOddS);
    if (odd_s_ == 0) {
        usual_.bpm += kUsualWeight * (cycles.bpm - usual_.bpm);
        usual_.strength += kUsualWeight * (cycles.strength - usual_.strength);
        usual_.skewness += kUsualWeight * (cycles.skewness - usual_.skewness);
    }
    return leapt && odd_s_ >= kSuspectAfterS;
}

}  // namespace pulsegate::vitals
