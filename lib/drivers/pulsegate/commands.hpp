#pragma once

#include <deque>

#include "drivers/driver.hpp"
#include "wire/messages.hpp"

namespace pulsegate::drivers {

/// Sends the wearable one command at a time, again and again until a status answers it.
class WearableCommands {
public:
    explicit WearableCommands(std::uint32_t boot_id) : boot_id_(boot_id) {}

    /// As Driver::command().
    std::optional<std::string> submit(std::string_view verb, std::string_view argument, Host& host);
    void status(const wire::Status& status, double now_s, Host& host);
    std::optional<double> deadlineS() const;
    /// Gives up on all that wait, so that none takes effect long after it was given.
    void expire(std::string_view why, Host& host);

private:
    struct Waiting {
        wire::Command command;
        std::string text;
    };

    void sendFirst(Host& host);

    std::uint32_t boot_id_;
    std::deque<Waiting> waiting_;
    /// Absent before the first status.
    std::optional<std::uint8_t> last_id_;
    double last_status_s_ = 0;
    double first_sent_s_ = 0;
};

}  // namespace pulsegate::drivers
