#pragma once

#include <string_view>

#include "drivers/framing.hpp"

namespace pulsegate::drivers::afe44x0 {

// No command may hold the byte 05, which enters the bootloader, or 00, which hides its end.
inline constexpr std::string_view kStop = "\x06\r";
inline constexpr std::string_view kAskModel = "\x04\r";
inline constexpr std::string_view kAskFirmware = "\x07\r";

/// The wait after a stop, for frames that are under way.
inline constexpr double kDrainS = 0.1;

/// Frames and replies alike are the command's code, 02, a payload, and 03 0D.
inline Match matchReply(Bytes head, std::uint8_t code, std::size_t length) {
    if (!mayBeginWith(head, {code, 0x02})) {
        return kNoMatch;
    }
    if (head.size() < length) {
        return kIncomplete;
    }
    return frameIf(head[length - 2] == 0x03 && head[length - 1] == 0x0D, length);
}

}  // namespace pulsegate::drivers::afe44x0
