#include "web/http/connection.hpp"

#include <algorithm>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "web/http/websocket.hpp"

namespace pulsegate::web {
namespace {

namespace http = boost::beast::http;

constexpr std::size_t kMaxHeadBytes = 8 << 10;
constexpr std::size_t kMaxBodyBytes = 16 << 10;
/// Leaves room for the framing of a chunked body.
constexpr std::size_t kMaxRequestBytes = kMaxHeadBytes + 2 * kMaxBodyBytes;
constexpr std::chrono::seconds kRequestTime{15};
constexpr std::chrono::minutes kAnswerTime{30};
constexpr std::chrono::seconds kWriteTime{30};
constexpr std::chrono::seconds kLingerTime{2};

Request plainRequest(const BeastRequest& from, const std::string& peer) {
    Request request{.method = std::string(from.method_string()),
                    .target = std::string(from.target()),
                    .body = from.body(),
                    .peer = peer,
                    .wants_websocket = boost::beast::websocket::is_upgrade(from)};
    for (const auto& field : from) {
        std::string name(field.name_string());
        std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
        const auto [entry, is_first] = request.headers.try_emplace(name);
        entry->second.append(is_first ? "" : ", ").append(std::string(field.value()));
    }
    return request;
}

std::string headText(const Response& response, bool keep_alive) {
    std::string head = "HTTP/1.1 " + std::to_string(response.status) + " " +
                       std::string(http::obsolete_reason(http::int_to_status(response.status))) +
                       "\r\n";
    const auto add = [&](const std::string& name, std::string value) {
        std::ranges::replace_if(value, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
        head += name + ": " + value + "\r\n";
    };
    add("Content-Type", response.content_type);
    add("Content-Length", std::to_string(response.body.size() + response.long_body.bytes));
    add("Connection", keep_alive ? "keep-alive" : "close");
    for (const auto& [name, value] : response.headers) {
        add(name, value);
    }
    return head + "\r\n";
}

/// Its pending deadline keeps it alive, so that a Reply need not.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(std::unique_ptr<Wire> wire, std::string peer, const Listener::Handlers& handlers)
        : wire_(std::move(wire)),
          peer_(std::move(peer)),
          handlers_(handlers),
          deadline_(wire_->get_executor()) {}

    void start() {
        allow(kRequestTime);
        wire_->handshake(then([this](std::size_t /*bytes*/) { beginRequest(); }));
    }

private:
    Wire::Done then(std::function<void(std::size_t bytes)> next) {
        return [self = shared_from_this(), next = std::move(next)](
                   ErrorCode error, std::size_t bytes) { error ? self->end() : next(bytes); };
    }

    void allow(std::chrono::seconds time) {
        deadline_.expires_after(time);
        deadline_.async_wait([self = shared_from_this(), turn = ++deadlines_](ErrorCode error) {
            if (!error && turn == self->deadlines_) {
                self->wire_->close();
            }
        });
    }

    void release() {
        ++deadlines_;
        deadline_.cancel();
    }

    void end() {
        release();
        wire_->close();
    }

    void beginRequest() {
        allow(kRequestTime);
        parser_.emplace();
        parser_->header_limit(kMaxHeadBytes);
        parser_->body_limit(kMaxBodyBytes);
        parsed_bytes_ = 0;
        parse();
    }

    void parse() {
        ErrorCode error;
        while (!unparsed_.empty() && !parser_->is_done() && !error) {
            const bool in_head = !parser_->is_header_done();
            const std::size_t used = parser_->put(asio::buffer(unparsed_), error);
            unparsed_.erase(0, used);
            parsed_bytes_ += used;
            // Beast's own limits hold for each call, and not for their sum.
            if (in_head && parsed_bytes_ > kMaxHeadBytes) {
                error = http::error::header_limit;
            } else if (error == http::error::need_more &&
                       parsed_bytes_ + unparsed_.size() > kMaxRequestBytes) {
                error = http::error::body_limit;
            }
        }
        if (error == http::error::header_limit) {
            refuse(431);
        } else if (error == http::error::body_limit || parsed_bytes_ > kMaxRequestBytes) {
            refuse(413);
        } else if (error && error != http::error::need_more) {
            refuse(400);
        } else if (parser_->is_done()) {
            ask();
        } else {
            wire_->read(asio::buffer(incoming_), then([this](std::size_t bytes) {
                            unparsed_.append(incoming_.data(), bytes);
                            parse();
                        }));
        }
    }

    void refuse(unsigned status) {
        keep_alive_ = false;
        respond(handlers_.refuse(status));
    }

    void ask() {
        allow(kAnswerTime);
        keep_alive_ = parser_->keep_alive();
        handlers_.answer(plainRequest(parser_->get(), peer_),
                         [weak = weak_from_this(), turn = answers_](Response response) {
                             if (const auto self = weak.lock(); self && turn == self->answers_) {
                                 self->respond(std::move(response));
                             }
                         });
    }

    void respond(Response response) {
        ++answers_;
        if (response.take_websocket) {
            release();
            response.take_websocket(acceptWebSocket(std::move(wire_), parser_->get()));
            return;
        }
        std::string text = headText(response, keep_alive_);
        if (!parser_->is_header_done() || parser_->get().method() != http::verb::head) {
            text += response.body;
            long_body_ = std::move(response.long_body);
        }
        long_body_sent_ = 0;
        send(std::move(text));
    }

    void send(std::string text) {
        outgoing_ = std::move(text);
        sendFrom(0);
    }

    void sendFrom(std::size_t offset) {
        allow(kWriteTime);
        if (offset < outgoing_.size()) {
            wire_->write({asio::buffer(outgoing_) + offset},
                         then([this, offset](std::size_t bytes) { sendFrom(offset + bytes); }));
        } else if (long_body_sent_ < long_body_.bytes) {
            long_body_.read(long_body_sent_, [weak = weak_from_this()](std::string piece) {
                if (const auto self = weak.lock()) {
                    self->long_body_sent_ += piece.size();
                    piece.empty() ? self->end() : self->send(std::move(piece));
                }
            });
        } else {
            sent();
        }
    }

    void sent() {
        long_body_ = {};
        std::string().swap(outgoing_);
        if (keep_alive_) {
            beginRequest();
        } else {
            allow(kLingerTime);
            wire_->finish();
            drain();
        }
    }

    /// Closing with bytes unread would reset the connection, and the client might miss the answer.
    void drain() {
        wire_->read(asio::buffer(incoming_), then([this](std::size_t /*bytes*/) { drain(); }));
    }

    std::unique_ptr<Wire> wire_;
    std::string peer_;
    const Listener::Handlers& handlers_;
    asio::steady_timer deadline_;
    std::uint64_t deadlines_ = 0;

    std::array<char, 4096> incoming_{};
    std::string unparsed_;
    std::size_t parsed_bytes_ = 0;
    std::optional<http::request_parser<http::string_body>> parser_;

    std::uint64_t answers_ = 0;
    bool keep_alive_ = false;
    std::string outgoing_;
    LongBody long_body_;
    std::uint64_t long_body_sent_ = 0;
};

}  // namespace

void serve(std::unique_ptr<Wire> wire, std::string peer, const Listener::Handlers& handlers) {
    std::make_shared<Connection>(std::move(wire), std::move(peer), handlers)->start();
}

}  // namespace pulsegate::web
