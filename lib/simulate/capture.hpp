#pragma once

#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "simulate/device.hpp"

namespace pulsegate::simulate {

/// A device's bytes with their timing, as text that can go into a bug report or a test.
struct Capture {
    struct Transfer {
        double t_s = 0;
        bool from_device = true;
        drivers::Endpoint endpoint = drivers::kStream;
        std::vector<std::uint8_t> bytes;

        bool operator==(const Transfer&) const = default;
    };

    /// Empty if none was running.
    std::string driver;
    std::vector<Transfer> transfers;
};

/// The first lines of a capture, and then one line for each transfer.
std::string captureHeader(std::string_view driver);
std::string captureLine(const Capture::Transfer& transfer);

/// Throws std::invalid_argument, naming the line.
Capture parseCapture(std::istream& text);

/// Sends what the device sent, when it did, whatever the host says.
std::unique_ptr<Device> makeReplay(Capture capture);

}  // namespace pulsegate::simulate
