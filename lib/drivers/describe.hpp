#pragma once

#include <initializer_list>
#include <memory>

#include "drivers/driver.hpp"

namespace pulsegate::drivers {

/// The clock rate of a device that has no waveform.
inline constexpr double kNominalRateHz = 100;

/// A stream with these channels and no values of the device's own.
constexpr StreamInfo waveStream(double rate_hz, std::initializer_list<ChannelInfo> channels) {
    StreamInfo info{.rate_hz = rate_hz};
    for (const ChannelInfo& channel : channels) {
        info.add(channel);
    }
    return info;
}

/// A stream with these channels, and with the device's own SpO2 and pulse.
constexpr StreamInfo oximeterStream(double rate_hz, std::initializer_list<ChannelInfo> channels,
                                    double period_s = 1) {
    StreamInfo info = waveStream(rate_hz, channels);
    info.period_s = period_s;
    info.reports_spo2 = true;
    info.reports_pulse = true;
    return info;
}

/// Throws std::invalid_argument if any option is set.
void refuseOptions(const Options& options);

/// DriverInfo::stream for a driver that takes no options. This is no template, because GCC 14
/// would take the file-local constants of one name in several drivers for the same one.
std::function<StreamInfo(const Options&)> fixedStream(const StreamInfo& info);

/// DriverInfo::create for a driver that takes no options.
template <typename Concrete, auto... Arguments>
std::unique_ptr<Driver> make(const Options& /*options*/) {
    return std::make_unique<Concrete>(Arguments...);
}

}  // namespace pulsegate::drivers
