#include <algorithm>

#include "drivers/driver.hpp"

// One entry for each driver: the function in devices/ that describes it.
#define PULSEGATE_DRIVERS(ENTRY) \
    ENTRY(tiAfe44x0)             \
    ENTRY(pulsegateWearable)     \
    ENTRY(berrymedBci)           \
    ENTRY(contecV7)

namespace pulsegate::drivers {

#define PULSEGATE_DECLARE(describe) DriverInfo describe();
PULSEGATE_DRIVERS(PULSEGATE_DECLARE)

std::span<const DriverInfo> allDrivers() {
#define PULSEGATE_CALL(describe) describe(),
    static const std::vector<DriverInfo> table{PULSEGATE_DRIVERS(PULSEGATE_CALL)};
    return table;
}

const DriverInfo* findDriver(std::string_view name) {
    const auto drivers = allDrivers();
    const auto found = std::ranges::find(drivers, name, &DriverInfo::name);
    return found == drivers.end() ? nullptr : &*found;
}

}  // namespace pulsegate::drivers
