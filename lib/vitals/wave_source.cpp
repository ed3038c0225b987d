#include "vitals/wave_source.hpp"

namespace pulsegate::vitals {
namespace {

constexpr float kLongestBridgeS = 0.3F;
/// A wave that keeps starting again is not starting: too much of it is lost.
constexpr int kLongestStartS = 10;

}  // namespace

WaveSource::WaveSource(const StreamInfo& stream, const MonitorSettings& settings)
    : rate_hz_(stream.rate_hz),
      longest_bridge_frames_(kLongestBridgeS * static_cast<float>(stream.rate_hz)),
      optics_(stream),
      sieve_(settings.cleaning == Cleaning::Emd ? std::make_unique<signal::ModeSieve>(kTraceLength)
                                                : nullptr),
      reader_({.rate_hz = stream.rate_hz,
               .polarity = optics_.waveIsLight() ? Polarity::Inverted : settings.polarity,
               .modulus = optics_.modulus(),
               .sieve = sieve_.get()}),
      oximeter_(stream.rate_hz, settings.spo2_curve) {}

void WaveSource::start(const Optics::Sample& sample, std::uint64_t frame) {
    const double t_s = static_cast<double>(frame) / rate_hz_;
    reader_.restart(t_s, sample.wave);
    oximeter_.restart(t_s);
    running_ = true;
    debt_frames_ = 0;
}

void WaveSource::bridge(std::uint64_t frame) {
    ++debt_frames_;
    reader_.hold(static_cast<double>(frame) / rate_hz_);
    if (optics_.hasLight()) {
        oximeter_.hold();
    }
}

void WaveSource::stop(FoundBeats& settled) {
    settled.clear();
    if (running_) {
        reader_.flush(settled);
    }
    running_ = false;
}

WaveSecond WaveSource::read(double now_s, FoundBeats& settled) {
    settled.clear();
    WaveSecond second{running_ ? reader_.read(now_s, settled)
                               : WaveVerdict{Signal::NoData, Reason::Gap}};
    const LightSecond light = optics_.endSecond(second.beating());
    if (!running_) {
        return second;
    }
    if (light.no_finger) {
        reader_.forgetPulse();
        starting_s_ = 0;
        return {{Signal::NoFinger, Reason::NoFinger}};
    }
    if (optics_.hasLight()) {
        const Oximetry oximetry = oximeter_.read(reader_.beats(), light.clipped);
        static_cast<Oximetry&>(second) = second.beating() ? oximetry : Oximetry{};
    }
    if (second.signal == Signal::Poor && light.clipped) {
        second.reason = Reason::Clipped;
    }
    starting_s_ = second.signal == Signal::Starting ? std::min(starting_s_ + 1, kLongestStartS) : 0;
    if (starting_s_ == kLongestStartS) {
        return {{Signal::Poor, Reason::Gap}};
    }
    return second;
}

}  // namespace pulsegate::vitals
