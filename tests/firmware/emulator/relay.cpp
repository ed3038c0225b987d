#include "emulator/relay.hpp"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <span>
#include <system_error>

namespace pulsegate::test {

Relay::Relay(int device_fd) : device_fd_(device_fd) {
    master_fd_ = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    std::array<char, 64> name{};
    if (master_fd_ < 0 || unlockpt(master_fd_) != 0 ||
        ptsname_r(master_fd_, name.data(), name.size()) != 0) {
        throw std::system_error(errno, std::generic_category(), "pseudo-terminal");
    }
    path_ = name.data();
    slave_fd_ = open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    termios settings{};
    tcgetattr(slave_fd_, &settings);
    cfmakeraw(&settings);
    tcsetattr(slave_fd_, TCSANOW, &settings);
    fcntl(device_fd_, F_SETFL, O_NONBLOCK);
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

Relay::~Relay() {
    thread_.request_stop();
    thread_.join();
    close(slave_fd_);
    close(master_fd_);
}

void Relay::run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        std::array<pollfd, 2> ends{{{device_fd_, POLLIN}, {master_fd_, POLLIN}}};
        poll(ends.data(), ends.size(), 50);
        pass(device_fd_, master_fd_);
        pass(master_fd_, device_fd_);
        // Bytes come singly, and waking for each would keep a core busy.
        std::this_thread::sleep_for(std::chrono::milliseconds(3));
    }
}

void Relay::pass(int from_fd, int to_fd) {
    std::array<std::uint8_t, 4096> buffer{};
    const ssize_t count = read(from_fd, buffer.data(), buffer.size());
    if (count <= 0 || cut_) {
        return;
    }
    const unsigned one_in = corrupt_one_in_;
    for (std::uint8_t& byte : std::span(buffer).first(count)) {
        if (one_in != 0 && random_() % one_in == 0) {
            byte ^= static_cast<std::uint8_t>(1 + random_() % 255);
            ++corrupted_bytes_;
        }
    }
    // What the other side has no room for is lost, as on a real line.
    [[maybe_unused]] const ssize_t written = write(to_fd, buffer.data(), count);
}

}  // namespace pulsegate::test
