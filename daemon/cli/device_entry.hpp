#pragma once

#include <string>

#include "cli/commands.hpp"

namespace pulsegate::cli {

/// The flags as a [[device]] table, so that the configuration's own rules can judge them.
std::string deviceEntry(const std::string& bed, const DeviceFlags& flags);

}  // namespace pulsegate::cli
