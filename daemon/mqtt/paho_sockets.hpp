#pragma once

#include <string_view>

// Paho does not show its socket, so these look through the open files, and act on all our
// connections to the port of `url`.

namespace pulsegate::mqtt {

/// Turns Nagle's algorithm off. With it on, an alarm that follows a message of QoS 0 waits for the
/// broker's delayed ACK, some 40 ms.
void sendWithoutDelay(std::string_view url);

/// Nothing more can be written. What already was still goes out.
void stopSending(std::string_view url);

}  // namespace pulsegate::mqtt
