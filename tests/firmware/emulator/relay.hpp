#pragma once

#include <atomic>
#include <random>
#include <string>
#include <thread>

namespace pulsegate::test {

/// A bad radio link between a device and a pseudo-terminal, which a gateway opens as its serial
/// port.
class Relay {
public:
    /// The descriptor must outlive the relay.
    explicit Relay(int device_fd);
    ~Relay();
    Relay(const Relay&) = delete;
    Relay& operator=(const Relay&) = delete;

    const std::string& path() const { return path_; }

    /// While it is cut, bytes vanish in both directions and the port stays open.
    void cut(bool is_cut) { cut_ = is_cut; }
    /// Changes one byte in so many, at random and in both directions; 0 for none.
    void corruptOneIn(unsigned bytes) { corrupt_one_in_ = bytes; }
    std::size_t corruptedBytes() const { return corrupted_bytes_; }

private:
    void run(const std::stop_token& stop);
    void pass(int from_fd, int to_fd);

    int device_fd_;
    int master_fd_ = -1;
    /// Held open, so that the gateway may come and go.
    int slave_fd_ = -1;
    std::string path_;
    std::atomic<bool> cut_ = false;
    std::atomic<unsigned> corrupt_one_in_ = 0;
    std::atomic<std::size_t> corrupted_bytes_ = 0;
    std::mt19937 random_{1};
    std::jthread thread_;
};

}  // namespace pulsegate::test
