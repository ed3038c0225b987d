#include "simulate/paced_device.hpp"

// One entry for each driver: its name, and the function in devices/ that makes its device.
#define PULSEGATE_DEVICES(ENTRY)       \
    ENTRY("ti-afe44x0", tiAfe44x0)     \
    ENTRY("berrymed-bci", berrymedBci) \
    ENTRY("contec-v7", contecV7)

namespace pulsegate::simulate {

#define PULSEGATE_DECLARE(name, make) std::unique_ptr<Device> make(const Bench& bench);
PULSEGATE_DEVICES(PULSEGATE_DECLARE)

std::unique_ptr<Device> makeDevice(std::string_view driver_name, Patient& patient, double now_s,
                                   const drivers::Options& options) {
    struct Entry {
        std::string_view name;
        std::unique_ptr<Device> (*make)(const Bench&);
    };
#define PULSEGATE_ENTRY(name, make) Entry{name, make},
    for (const Entry& entry : {PULSEGATE_DEVICES(PULSEGATE_ENTRY)}) {
        if (entry.name == driver_name) {
            return entry.make({patient, now_s, options});
        }
    }
    return nullptr;
}

}  // namespace pulsegate::simulate
