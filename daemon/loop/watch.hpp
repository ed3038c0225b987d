#pragma once

#include <functional>
#include <memory>

#include "loop/asio_loop.hpp"

namespace pulsegate {

/// Waits on a descriptor that a library owns and reads itself.
class Watch {
public:
    Watch(AsioLoop& loop, int descriptor, std::function<void()> on_ready);
    ~Watch();
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

    /// Each asks for one call of `on_ready`, unless it is asked for already.
    void awaitReadable();
    void awaitWritable();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace pulsegate
