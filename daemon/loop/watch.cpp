#include "loop/watch.hpp"

#include <fcntl.h>

#include <utility>  // Asio 1.74 uses std::exchange without including this

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>

namespace pulsegate {

struct Watch::State {
    using Stream =
        boost::asio::posix::basic_stream_descriptor<boost::asio::io_context::executor_type>;

    void await(Stream::wait_type type, bool& waiting) {
        if (!std::exchange(waiting, true)) {
            stream.async_wait(type,
                              lifetime.guard([&waiting, run = on_ready](const auto& /*error*/) {
                                  waiting = false;
                                  run();
                              }));
        }
    }

    Stream stream;
    std::function<void()> on_ready;
    bool awaiting_read = false;
    bool awaiting_write = false;
    Lifetime lifetime;
};

Watch::Watch(AsioLoop& loop, int descriptor, std::function<void()> on_ready)
    : state_(new State{State::Stream(loop.context(), fcntl(descriptor, F_DUPFD_CLOEXEC, 0)),
                       std::move(on_ready)}) {}

Watch::~Watch() {
    // Released first, or the original would keep the closed copy in the loop's epoll set.
    ::close(state_->stream.release());
}

void Watch::awaitReadable() {
    state_->await(State::Stream::wait_read, state_->awaiting_read);
}

void Watch::awaitWritable() {
    state_->await(State::Stream::wait_write, state_->awaiting_write);
}

}  // namespace pulsegate
