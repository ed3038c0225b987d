#pragma once

#include <optional>

#include "formats/json.hpp"

/// Other stations' payloads, rebuilt so that each key has the type, range and size that our own
/// would have. What does not fit becomes null.
namespace pulsegate::central {

using formats::Json;

/// Given null, these give their shape with nothing known.
Json cleanStatus(const Json& payload);
Json cleanVitals(const Json& payload);
Json cleanSettings(const Json& payload);
Json cleanAvailability(const Json& payload);

/// Null if no measurement is under way.
Json cleanGuided(const Json& payload);
/// `alarms`, `paused_until`, `standby`, `question` and `unseen`. Absent if it is no list of alarms,
/// which is not the same as none.
std::optional<Json> cleanAlarms(const Json& payload);
/// Absent if it could not be drawn.
std::optional<Json> cleanWave(const Json& payload);
/// For a payload of no fixed shape: texts are cut and made printable, and odd keys are dropped.
Json cleanAny(const Json& payload);

}  // namespace pulsegate::central
