#pragma once

#include <string>

#include "formats/json.hpp"

namespace pulsegate::cli {

/// The answer to the `status` command, for a terminal.
std::string wardText(const formats::Json& status);

/// On a terminal this replaces the last page; elsewhere it follows it.
void showPage(const std::string& page);

}  // namespace pulsegate::cli
