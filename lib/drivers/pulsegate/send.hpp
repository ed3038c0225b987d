#pragma once

#include "drivers/driver.hpp"
#include "wire/codec.hpp"

namespace pulsegate::drivers {

template <typename Message>
void sendToWearable(const Message& message, std::uint32_t boot_id, Host& host) {
    wire::FrameBuffer buffer;
    host.send(kStream, wire::encode(message, boot_id, buffer));
}

}  // namespace pulsegate::drivers
