#include "formats/limits.hpp"

#include <fmt/format.h>

#include "formats/recording.hpp"
#include "types/settings.hpp"

namespace pulsegate::formats {

double checkedRate(std::string_view file, double rate_hz, std::string_view origin) {
    if (rate_hz >= kMinRateHz && rate_hz <= kMaxRateHz) {
        return rate_hz;
    }
    const std::string message =
        fmt::format("{}: the sample rate is {:.4g} Hz ({}); a pulse waveform needs {} to {} Hz",
                    file, rate_hz, origin, kMinRateHz, kMaxRateHz);
    if (origin == "--rate") {
        throw NeedsFlag(message);
    }
    throw ReadError(message);
}

}  // namespace pulsegate::formats
