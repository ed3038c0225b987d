#pragma once

#include <string>
#include <vector>

namespace pulsegate::cli {

using Row = std::vector<std::string>;

/// Columns as wide as their cells, with control characters replaced.
std::string tableText(const std::vector<Row>& rows);

/// A patient's name, which may be empty, with "(simulated)" where that applies.
std::string nameAndLabel(const std::string& name, bool simulated);

}  // namespace pulsegate::cli
