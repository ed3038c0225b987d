#include "alarms/rules.hpp"

namespace pulsegate::alarms {

Rules::Rules() {
    using enum Condition;
    using enum Priority;
    Rules& rules = *this;
    rules[Spo2Low] = {.limit = 90,
                      .urgent_limit = 80,
                      .hysteresis = 1,
                      .delay_s = 15,
                      .clear_delay_s = 2,
                      .priority = Medium};
    rules[PulseLow] = {.limit = 50, .hysteresis = 3, .delay_s = 10, .priority = Medium};
    rules[PulseHigh] = {.limit = 120, .hysteresis = 3, .delay_s = 10, .priority = Medium};
    rules[PulseLost] = {.delay_s = 6, .priority = High, .latching = true};
    rules[StressHigh] = {.limit = 75, .hysteresis = 10, .delay_s = 60};
    rules[RespLow] = {.limit = 8, .hysteresis = 1, .delay_s = 60};
    rules[RespHigh] = {.limit = 30, .hysteresis = 2, .delay_s = 60};
    rules[NoFinger] = {.delay_s = 3, .clear_delay_s = 1, .priority = Medium};
    rules[SignalPoor] = {.delay_s = 15, .clear_delay_s = 3};
    rules[DeviceOffline] = {.priority = Medium};
    rules[BatteryLow] = {.limit = 15, .hysteresis = 5, .delay_s = 10};
    rules[StorageFault] = {.priority = Medium};
    rules[AdapterFault] = {.priority = Medium};
}

}  // namespace pulsegate::alarms
