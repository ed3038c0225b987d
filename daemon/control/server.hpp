#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "loop/asio_loop.hpp"

namespace pulsegate::control {

/// Answers the control socket.
class Server {
public:
    /// `user` is the caller, such as "uid 1000".
    using Handler = std::function<std::string(const std::string& user, std::string_view verb,
                                              std::string_view request)>;

    Server(AsioLoop& loop, const std::filesystem::path& socket, Handler handle);
    ~Server();
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace pulsegate::control
