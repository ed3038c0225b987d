#pragma once

#include "store/records.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::store {

/// Call within a transaction.
void write(Database& database, const Record& record);

/// Drops the oldest pieces of the tail, as far as sealed blocks hold them.
void trimTail(Database& database);

/// After a crash: keeps for good the pieces whose block was never sealed.
void adoptTail(Database& database);

}  // namespace pulsegate::store
