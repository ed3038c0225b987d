#include "links/hotplug.hpp"

#include <fmt/format.h>
#include <libudev.h>
#include <spdlog/spdlog.h>

#include "serial/serial_port.hpp"

namespace pulsegate::links {
namespace {

template <typename Object>
auto owned(Object* object, Object* (*unref)(Object*)) {
    return std::unique_ptr<Object, Object* (*)(Object*)>(object, unref);
}

std::string textOrEmpty(const char* text) {
    return text != nullptr ? text : "";
}

}  // namespace

Hotplug::Hotplug(AsioLoop& loop)
    : monitor_(udev_monitor_new_from_netlink(nullptr, "udev"), udev_monitor_unref) {
    if (monitor_ &&
        udev_monitor_filter_add_match_subsystem_devtype(monitor_.get(), "tty", nullptr) >= 0 &&
        udev_monitor_enable_receiving(monitor_.get()) >= 0) {
        watch_.emplace(loop, udev_monitor_get_fd(monitor_.get()), [this] { drain(); });
        watch_->awaitReadable();
    }
}

std::shared_ptr<void> Hotplug::subscribe(std::function<void()> on_new_port) {
    std::erase_if(subscribers_, [](const auto& subscriber) { return subscriber.expired(); });
    auto subscriber = std::make_shared<std::function<void()>>(std::move(on_new_port));
    subscribers_.push_back(subscriber);
    return subscriber;
}

void Hotplug::drain() {
    bool added = false;
    while (const auto device =
               owned(udev_monitor_receive_device(monitor_.get()), udev_device_unref)) {
        if (textOrEmpty(udev_device_get_action(device.get())) == "add") {
            spdlog::debug("{} was plugged in", textOrEmpty(udev_device_get_devnode(device.get())));
            added = true;
        }
    }
    for (const auto& subscriber : subscribers_) {
        if (const auto on_new_port = subscriber.lock(); on_new_port && added) {
            (*on_new_port)();
        }
    }
    watch_->awaitReadable();
}

std::vector<UsbPort> listUsbPorts() {
    const auto context = owned(udev_new(), udev_unref);
    const auto search = owned(udev_enumerate_new(context.get()), udev_enumerate_unref);
    udev_enumerate_add_match_subsystem(search.get(), "tty");
    udev_enumerate_scan_devices(search.get());
    std::vector<UsbPort> ports;
    for (auto* entry = udev_enumerate_get_list_entry(search.get()); entry != nullptr;
         entry = udev_list_entry_get_next(entry)) {
        const auto tty =
            owned(udev_device_new_from_syspath(context.get(), udev_list_entry_get_name(entry)),
                  udev_device_unref);
        udev_device* usb =
            tty ? udev_device_get_parent_with_subsystem_devtype(tty.get(), "usb", "usb_device")
                : nullptr;
        if (usb != nullptr) {
            const auto attribute = [&](const char* name) {
                return textOrEmpty(udev_device_get_sysattr_value(usb, name));
            };
            const std::string node = textOrEmpty(udev_device_get_devnode(tty.get()));
            ports.push_back({serial::stableNameOf(node).value_or(node),
                             fmt::format("{} ({}:{})", attribute("product"), attribute("idVendor"),
                                         attribute("idProduct"))});
        }
    }
    return ports;
}

}  // namespace pulsegate::links
