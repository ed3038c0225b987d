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
    // A pulse from a disturbed wave can be far out for a few seconds, so even an urgent one waits.
    rules[PulseLow] = {.limit = 50,
                       .urgent_limit = 40,
                       .urgent_delay_s = 5,
                       .urgent_margin = 10,
                       .hysteresis = 3,
                       .delay_s = 10,
                       .priority = Medium};
    rules[PulseHigh] = {.limit = 120,
                        .urgent_limit = 140,
                        .urgent_delay_s = 5,
                        .urgent_margin = 20,
                        .hysteresis = 3,
                        .delay_s = 10,
                        .priority = Medium};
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
    rules[ValueDoubtful] = {.delay_s = 5, .clear_delay_s = 5, .priority = Medium};
    rules[PatientUnconfirmed] = {.priority = Medium};
    for (const Condition condition :
         {Spo2Low, PulseLow, PulseHigh, StressHigh, RespLow, RespHigh}) {
        rules[condition].repeat_s = 180;
    }
}

}  // namespace pulsegate::alarms
