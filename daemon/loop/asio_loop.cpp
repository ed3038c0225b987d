#include "loop/asio_loop.hpp"

#include <sys/timex.h>

#include <utility>  // Asio 1.74 uses std::exchange without including this

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <fstream>
#include <optional>

namespace pulsegate {
namespace {

namespace asio = boost::asio;
using Seconds = std::chrono::duration<double>;

class AsioTimer final : public Timer {
public:
    AsioTimer(asio::io_context& context, std::function<void()> on_expiry)
        : timer_(context), on_expiry_(std::move(on_expiry)) {}

    void start(double delay_s) override {
        lifetime_.renew();
        timer_.expires_after(std::chrono::ceil<std::chrono::nanoseconds>(Seconds(delay_s)));
        // The handler runs a copy, so it may destroy this timer.
        timer_.async_wait(lifetime_.guard([run = on_expiry_](const auto& /*error*/) { run(); }));
    }
    void cancel() override {
        lifetime_.renew();
        timer_.cancel();
    }

private:
    asio::steady_timer timer_;
    std::function<void()> on_expiry_;
    Lifetime lifetime_;
};

}  // namespace

struct AsioLoop::State {
    asio::io_context context{1};
    std::optional<asio::signal_set> signals;
    std::function<void(int)> handle_signal;

    void awaitSignal() {
        signals->async_wait([this](const boost::system::error_code& error, int signal) {
            if (!error) {
                awaitSignal();
                handle_signal(signal);
            }
        });
    }
};

AsioLoop::AsioLoop() : state_(std::make_unique<State>()) {}
AsioLoop::~AsioLoop() = default;

double AsioLoop::nowS() const {
    return Seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double AsioLoop::utcS() const {
    return Seconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

bool AsioLoop::dateIsTrusted() const {
    timex clock{};
    const int state = adjtimex(&clock);
    return state >= 0 && state != TIME_ERROR;
}

std::string AsioLoop::bootId() const {
    std::string id;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
    return id;
}

void AsioLoop::post(std::function<void()> work) {
    asio::post(state_->context, std::move(work));
}

std::unique_ptr<Timer> AsioLoop::makeTimer(std::function<void()> on_expiry) {
    return std::make_unique<AsioTimer>(state_->context, std::move(on_expiry));
}

void AsioLoop::run() {
    const auto keep_running = asio::make_work_guard(state_->context);
    state_->context.restart();
    state_->context.run();
}

void AsioLoop::stop() {
    state_->context.stop();
}

void AsioLoop::runReady() {
    state_->context.restart();
    state_->context.poll();
}

void AsioLoop::onSignal(std::function<void(int signal)> handle) {
    state_->handle_signal = std::move(handle);
    state_->signals.emplace(state_->context, SIGINT, SIGTERM, SIGHUP);
    state_->awaitSignal();
}

boost::asio::io_context& AsioLoop::context() {
    return state_->context;
}

}  // namespace pulsegate
