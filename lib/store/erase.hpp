#pragma once

#include <functional>
#include <span>
#include <vector>

#include "store/records.hpp"
#include "store/sqlite.hpp"

namespace pulsegate::store {

/// All the sessions of the patient with this code, and what a sensor gave after their discharge.
std::vector<Id> sessionsOfPatient(Database& database, const std::string& code);

/// Deletes all that is stored of these sessions, and any patient who then has none. It works in
/// short transactions and calls `between` after each, so that a running station can write too. If
/// it is cut short, the same call finishes it. Corrections in the audit trail cease to name those
/// patients, and the one with `code`.
void eraseSessions(Database& database, std::span<const Id> sessions,
                   const std::function<void()>& between, const std::string& code = "");

/// Whether a correction still names the patient with this code, who may have no session left.
bool isInAudit(Database& database, const std::string& code);

/// Removes deleted bytes from the file and its log. False if a reader kept the log in use.
bool scrub(Database& database, const std::function<void()>& between);

}  // namespace pulsegate::store
