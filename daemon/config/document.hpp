#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <string_view>

namespace pulsegate::config {

/// The one way to the parser. Throws toml::parse_error, or UsageError if the text nests too deeply.
toml::table parseDocument(std::string_view text, std::string_view origin);

/// Throws UsageError, with the line and column of a syntax error.
toml::table readDocument(const std::filesystem::path& file, const std::string& addition = "");

/// Applies KEY=VALUE, where KEY is such as `alarms.spo2_low.limit` or `device[0].serial`.
/// A value that is not a list or quoted stays text, and Section reads it as the key requires.
void applyOverride(toml::table& document, std::string_view assignment);

}  // namespace pulsegate::config
