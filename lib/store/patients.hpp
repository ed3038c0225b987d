#pragma once

#include "store/records.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::store {

/// A code that is held under another name is never renamed in passing: the session is then kept
/// under the name alone. A patient who is left with no session is deleted.
void namePatient(Database& database, const PatientNamed& named);

}  // namespace pulsegate::store
