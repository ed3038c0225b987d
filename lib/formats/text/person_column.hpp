#pragma once

#include <optional>

#include "formats/text/table.hpp"

namespace pulsegate::formats::text {

/// The column that says whose each row is, such as "Patient" or "subject_id".
std::optional<std::size_t> findPersonColumn(const Table& table);

}  // namespace pulsegate::formats::text
