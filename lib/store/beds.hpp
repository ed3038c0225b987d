#pragma once

#include "store/records.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::store {

void writeBedState(Database& database, const BedState& state);
std::vector<BedState> readBedStates(Database& database);

/// For a copy that may be put back when the beds have changed hands.
void markBedsOutdated(Database& database);

}  // namespace pulsegate::store
