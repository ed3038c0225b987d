#pragma once

#include "formats/text/table.hpp"

namespace pulsegate::formats::text {

/// Throws ReadError if the table holds beat intervals, pulse rates or SpO2 values and no waveform.
/// A clock with a stated unit tells these apart as well; this is for the tables without one.
void refuseOtherTables(const Table& table);

}  // namespace pulsegate::formats::text
