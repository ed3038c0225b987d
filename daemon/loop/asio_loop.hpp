#pragma once

#include <memory>

#include "loop/loop.hpp"

namespace boost::asio {
class io_context;  // NOLINT(readability-identifier-naming)
}

namespace pulsegate {

class AsioLoop final : public Loop {
public:
    AsioLoop();
    ~AsioLoop() override;

    double nowS() const override;
    double utcS() const override;
    bool dateIsTrusted() const override;
    std::string bootId() const override;
    void post(std::function<void()> work) override;
    std::unique_ptr<Timer> makeTimer(std::function<void()> on_expiry) override;

    /// Returns after stop().
    void run();
    void stop();
    /// Runs what is ready and returns, also after stop().
    void runReady();
    /// For SIGINT, SIGTERM and SIGHUP.
    void onSignal(std::function<void(int signal)> handle);

    boost::asio::io_context& context();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace pulsegate
