#pragma once

#include "alarms/rules.hpp"
#include "backfill/filing.hpp"

namespace pulsegate::backfill {

/// Works out anew the vitals, beats and windows of what was filled in for this device, and stores
/// them. Returns the patient's alarms that were found there and had not sounded; they are stored as
/// historical.
std::vector<store::AlarmFound> reanalyse(store::Database& database, const store::DeviceKey& device,
                                         const alarms::Rules& rules);

}  // namespace pulsegate::backfill
