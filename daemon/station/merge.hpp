#pragma once

#include <string_view>

#include "types/vitals.hpp"

namespace pulsegate::station {

/// A bed's vitals, from all of its devices.
struct BedVitals {
    Vitals vitals;
    /// The device whose clock this is, and those that the values came from.
    std::string_view device;
    std::string_view pulse_device;
    std::string_view spo2_device;

    /// The first device added leads. A later one fills what is missing, and its own reported value
    /// replaces one that was derived from a waveform. Where two of a kind disagree the worse
    /// is taken, so that a frozen device cannot hide a working one.
    void add(std::string_view name, const Vitals& other);
};

}  // namespace pulsegate::station
