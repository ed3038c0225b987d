#pragma once

#include <map>

#include "store/records.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::store {

/// A code that is held under another name is never renamed in passing: the session is then kept
/// under the name alone. The admission's earlier sessions follow a correction, and a patient who is
/// left with no session is deleted.
void namePatient(Database& database, const PatientNamed& named);

/// By code. A name may be empty.
using Names = std::map<std::string, std::string>;
Names readNames(Database& database);

}  // namespace pulsegate::store
