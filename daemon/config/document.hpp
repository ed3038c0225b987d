#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <string_view>

namespace pulsegate::config {

/// Throws UsageError, with the line and column of a syntax error.
toml::table readDocument(const std::filesystem::path& file, const std::string& addition = "");

/// Applies KEY=VALUE, where KEY is such as `alarms.spo2_low.limit` or `device[0].serial`.
/// A value that is not a list or quoted stays text, and Section reads it as the key requires.
void applyOverride(toml::table& document, std::string_view assignment);

}  // namespace pulsegate::config
