#include "links/links.hpp"

#include "links/serial_link.hpp"

namespace pulsegate::links {

std::unique_ptr<Link> Links::make(const config::Device& device, const drivers::DriverInfo* driver,
                                  Listener& listener) {
    if (device.transport == config::Transport::Serial) {
        drivers::SerialSettings line =
            driver != nullptr ? *driver->serial : drivers::SerialSettings{};
        line.baud = device.baud.value_or(line.baud);
        return makeSerialLink(loop_, hotplug_, device.address, line, listener);
    }
    if (!central_) {
        central_ = std::make_unique<bluez::Central>(loop_, settings_);
    }
    return central_->makeLink(device, *driver, listener);
}

void Links::configure(const config::Bluetooth& settings) {
    settings_ = settings;
    if (central_) {
        central_->configure(settings);
    }
}

}  // namespace pulsegate::links
