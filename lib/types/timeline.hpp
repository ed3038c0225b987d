#pragma once

#include <cstdint>

#include "types/vitals.hpp"
#include "types/window.hpp"

namespace pulsegate {

// A monitor counts from its stream's first sample. These move its results onto the clock of the
// session, in which the stream began at `start_s`.

inline Beat shifted(Beat beat, std::int64_t start_s) {
    beat.t_s += static_cast<double>(start_s);
    return beat;
}

inline Vitals shifted(Vitals vitals, std::int64_t start_s) {
    vitals.t_s += start_s;
    return vitals;
}

inline Window shifted(Window window, std::int64_t start_s) {
    window.start_s += static_cast<double>(start_s);
    window.end_s += static_cast<double>(start_s);
    return window;
}

}  // namespace pulsegate
