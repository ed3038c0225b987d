#include "loop/byte_stream.hpp"

#include <utility>  // Asio 1.74 uses std::exchange without including this

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <vector>

namespace pulsegate {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

struct ByteStream::State : std::enable_shared_from_this<State> {
    State(asio::io_context& context, Handlers its_handlers, std::size_t its_max_unsent_bytes)
        : stream(context),
          handlers(std::move(its_handlers)),
          max_unsent_bytes(its_max_unsent_bytes) {}

    void read() {
        stream.async_read_some(
            asio::buffer(incoming),
            [self = shared_from_this()](const ErrorCode& error, std::size_t size) {
                if (error) {
                    self->fail(error == asio::error::eof ? "hung up" : error.message());
                } else if (!self->ended) {
                    self->handlers.received({self->incoming.data(), size});
                    if (!self->ended) {
                        self->read();
                    }
                }
            });
    }

    void flush() {
        ErrorCode error;
        const std::size_t written = stream.write_some(asio::buffer(unsent), error);
        unsent.erase(unsent.begin(), unsent.begin() + static_cast<std::ptrdiff_t>(written));
        if (error && error != asio::error::would_block) {
            failSoon(error.message());
        } else if (!unsent.empty()) {
            stream.async_wait(asio::posix::stream_descriptor::wait_write,
                              [self = shared_from_this()](const ErrorCode& wait_error) {
                                  if (!wait_error && !self->ended) {
                                      self->flush();
                                  }
                              });
        }
    }

    void fail(const std::string& why) {
        if (!std::exchange(ended, true)) {
            handlers.closed(why);
        }
    }

    void failSoon(const std::string& why) {
        asio::post(stream.get_executor(), [self = shared_from_this(), why] { self->fail(why); });
    }

    asio::posix::basic_stream_descriptor<asio::io_context::executor_type> stream;
    Handlers handlers;
    std::size_t max_unsent_bytes;
    std::array<std::uint8_t, 4096> incoming{};
    std::vector<std::uint8_t> unsent;
    bool ended = false;
};

ByteStream::ByteStream(AsioLoop& loop, Descriptor descriptor, Handlers handlers,
                       std::size_t max_unsent_bytes)
    : state_(std::make_shared<State>(loop.context(), std::move(handlers), max_unsent_bytes)) {
    state_->stream.assign(descriptor.get());
    descriptor.release();
    state_->stream.non_blocking(true);
    state_->read();
}

ByteStream::~ByteStream() {
    state_->ended = true;
    ErrorCode ignored;
    state_->stream.close(ignored);
}

void ByteStream::write(std::span<const std::uint8_t> bytes) {
    State& state = *state_;
    if (state.unsent.size() + bytes.size() > state.max_unsent_bytes) {
        state.failSoon("takes no more bytes");
        return;
    }
    const bool was_idle = state.unsent.empty();
    state.unsent.insert(state.unsent.end(), bytes.begin(), bytes.end());
    if (was_idle && !state.ended) {
        state.flush();
    }
}

int ByteStream::descriptor() const {
    return state_->stream.native_handle();
}

}  // namespace pulsegate
