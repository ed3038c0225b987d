#pragma once

#include <span>

#include "vitals/found_beat.hpp"
#include "vitals/upstrokes.hpp"

namespace pulsegate::vitals {

/// Heights are taken above the line from this beat's foot to the next one's.
Outline measureOutline(std::span<const float> slope, const Upstroke& beat, const Upstroke& next);

}  // namespace pulsegate::vitals
