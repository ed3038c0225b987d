#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "loop/asio_loop.hpp"
#include "loop/descriptor.hpp"

namespace pulsegate {

/// Reads a tty or a socket for as long as it lives, and writes to it without ever blocking.
/// A handler may destroy it.
class ByteStream {
public:
    struct Handlers {
        std::function<void(std::span<const std::uint8_t> bytes)> received;
        /// The last call.
        std::function<void(const std::string& why)> closed;
    };

    /// A peer that leaves more than `max_unsent_bytes` unread counts as closed.
    ByteStream(AsioLoop& loop, Descriptor descriptor, Handlers handlers,
               std::size_t max_unsent_bytes = 4096);
    ~ByteStream();
    ByteStream(const ByteStream&) = delete;
    ByteStream& operator=(const ByteStream&) = delete;

    void write(std::span<const std::uint8_t> bytes);
    int descriptor() const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace pulsegate
