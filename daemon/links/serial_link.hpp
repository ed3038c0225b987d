#pragma once

#include "links/hotplug.hpp"
#include "links/link.hpp"
#include "loop/asio_loop.hpp"

namespace pulsegate::links {

/// The path is resolved anew at each attempt, so a by-id name follows its device to another port.
std::unique_ptr<Link> makeSerialLink(AsioLoop& loop, Hotplug& hotplug, const std::string& path,
                                     const drivers::SerialSettings& line, Listener& listener);

}  // namespace pulsegate::links
