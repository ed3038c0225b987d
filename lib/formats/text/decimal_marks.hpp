#pragma once

#include "formats/text/table.hpp"

namespace pulsegate::formats::text {

/// Settles each column's decimal mark, reading as far into the file as that takes.
void findDecimalMarks(Table& table);

}  // namespace pulsegate::formats::text
