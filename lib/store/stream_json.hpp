#pragma once

#include <string>

#include "types/settings.hpp"
#include "types/stream.hpp"

// The `layout` and `settings` columns of a stream. The parsers throw StoreError.
namespace pulsegate::store {

std::string layoutText(const StreamInfo& info);
StreamInfo parseLayout(const std::string& text, double rate_hz);

std::string settingsText(const MonitorSettings& settings);
MonitorSettings parseSettings(const std::string& text);

}  // namespace pulsegate::store
