#include "drivers/describe.hpp"

#include <stdexcept>

namespace pulsegate::drivers {

void refuseOptions(const Options& options) {
    if (options.rate_hz) {
        throw std::invalid_argument("this driver takes no rate_hz: its device fixes the rate");
    }
    if (!options.columns.empty()) {
        throw std::invalid_argument("this driver takes no columns: its device fixes the channels");
    }
}

std::function<StreamInfo(const Options&)> fixedStream(const StreamInfo& info) {
    return [info](const Options& options) {
        refuseOptions(options);
        return info;
    };
}

}  // namespace pulsegate::drivers
