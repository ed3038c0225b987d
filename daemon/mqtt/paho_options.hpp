#pragma once

#include <mqtt/async_client.h>

#include <chrono>

#include "config/config.hpp"
#include "mqtt/connection.hpp"

namespace pulsegate::mqtt {

inline constexpr std::chrono::seconds kConnectTimeout{5};

::mqtt::create_options createOptions(const config::Mqtt& settings);
::mqtt::connect_options connectOptions(const config::Mqtt& settings, const Packet& will);

/// Paho's error, with what the user can do about it.
std::string explain(const ::mqtt::exception& error, const config::Mqtt& settings);

}  // namespace pulsegate::mqtt
