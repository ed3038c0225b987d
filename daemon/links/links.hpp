#pragma once

#include <memory>

#include "bluez/central.hpp"
#include "links/hotplug.hpp"
#include "links/link.hpp"

namespace pulsegate::links {

/// Makes the right kind of link for a device, and must outlive them all. It touches Bluetooth only
/// once a device needs it.
class Links {
public:
    Links(AsioLoop& loop, config::Bluetooth settings)
        : loop_(loop), settings_(std::move(settings)), hotplug_(loop) {}

    std::unique_ptr<Link> make(const config::Device& device, const drivers::DriverInfo* driver,
                               Listener& listener);
    void configure(const config::Bluetooth& settings);

    /// Null while no device has needed it.
    const bluez::Central* bluetooth() const { return central_.get(); }

private:
    AsioLoop& loop_;
    config::Bluetooth settings_;
    Hotplug hotplug_;
    std::unique_ptr<bluez::Central> central_;
};

}  // namespace pulsegate::links
