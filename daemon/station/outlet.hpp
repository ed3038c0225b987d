#pragma once

#include <cstdint>
#include <string>

namespace pulsegate::station {

enum class Delivery : std::uint8_t {
    /// Worthless when late: dropped if it cannot go now.
    Live,
    /// Waits in memory for a while.
    Queued,
    /// A state: the newest is kept for whoever comes later. An empty payload withdraws it.
    Retained,
    /// Must arrive, in order, whatever happens meanwhile.
    Durable,
};

struct Message {
    /// Below the station's own prefix, such as "bed/bed-1/vitals".
    std::string topic;
    /// JSON that never holds a patient's name or code.
    std::string payload;
    Delivery delivery = Delivery::Live;
};

/// Where the station's messages go.
class Outlet {
public:
    virtual ~Outlet() = default;

    virtual void publish(const Message& message) = 0;
    /// Waveform messages cost too much to make for nobody.
    virtual bool wantsWave() const = 0;
};

}  // namespace pulsegate::station
