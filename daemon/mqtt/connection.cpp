#include "mqtt/connection.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "loop/backoff.hpp"
#include "mqtt/paho_options.hpp"

namespace pulsegate::mqtt {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr std::size_t kMaxWaiting = 10'000;
// Few enough that an alarm never stands behind many others inside Paho.
constexpr std::size_t kMaxInFlight = 64;
constexpr int kMaxUnhandled = 4096;
constexpr std::size_t kMaxIncomingBytes = 256 << 10;
constexpr auto kSilentAfter = 10s;
constexpr auto kCloseWait = 2s;
constexpr auto kPoll = 50ms;

}  // namespace

class Connection::Worker final : private ::mqtt::iaction_listener {
public:
    Worker(Loop& loop, config::Mqtt settings, Packet will, std::vector<std::string> subscriptions,
           Handlers handlers)
        : loop_(loop),
          settings_(std::move(settings)),
          will_(std::move(will)),
          subscriptions_(std::move(subscriptions)),
          handlers_(std::move(handlers)),
          thread_([this] { work(); }) {}

    ~Worker() override { close(); }

    void publish(Packet packet) {
        // Judged on the loop's view, so nothing meant for one connection slips into the next.
        const std::lock_guard lock(mutex_);
        if (!accepting_ || announced_attempt_ != attempt_) {
            return;
        }
        if (waiting_.size() >= kMaxWaiting) {
            const auto expendable = std::ranges::find(waiting_, 0, &Packet::qos);
            waiting_.erase(expendable != waiting_.end() ? expendable : waiting_.begin());
        }
        (packet.receipt != 0 ? urgent_ : waiting_).push_back(std::move(packet));
        wake_.notify_one();
    }

    void close() {
        if (thread_.joinable()) {
            notify([this] { close_by_ = Clock::now() + kCloseWait; });
            thread_.join();
        }
    }

private:
    struct InFlight {
        ::mqtt::delivery_token_ptr token;
        std::int64_t receipt = 0;
    };

    template <typename Change>
    void notify(Change change) {
        const std::lock_guard lock(mutex_);
        change();
        wake_.notify_one();
    }

    bool closing() {
        const std::lock_guard lock(mutex_);
        return close_by_.has_value();
    }

    void report(std::function<void()> call) { loop_.post(lifetime_.guard(std::move(call))); }

    // Paho's callbacks, on its threads, only leave word.
    void on_success(const ::mqtt::token& token) override {
        notify([&] { finished_.emplace_back(&token, true); });
    }
    void on_failure(const ::mqtt::token& token) override {
        notify([&] { finished_.emplace_back(&token, false); });
    }

    void work() {
        Backoff backoff(0.25, 4);
        while (!closing()) {
            const auto began = Clock::now();
            const std::string why = attempt();
            notify([this] {
                accepting_ = lost_ = false;
                urgent_.clear();
                waiting_.clear();
                finished_.clear();
            });
            in_flight_.clear();
            if (closing()) {
                break;
            }
            report([this, why] { handlers_.down(why); });
            if (Clock::now() - began > 3 * kSilentAfter) {
                backoff.reset();
            }
            std::unique_lock lock(mutex_);
            wake_.wait_for(lock, std::chrono::duration<double>(backoff.next()),
                           [this] { return close_by_.has_value(); });
        }
    }

    /// A new client each time: one that has failed can hang in its next connect.
    std::string attempt() {
        try {
            ::mqtt::async_client client(settings_.url, settings_.client_id,
                                        createOptions(settings_), nullptr);
            client.set_connection_lost_handler(
                [this](const std::string& /*cause*/) { notify([this] { lost_ = true; }); });
            client.set_message_callback([this](const auto& message) { pass(*message); });
            if (!completes(client.connect(connectOptions(settings_, will_)))) {
                return "the broker does not answer";
            }
            // Without this, a request retained while we are connected would arrive unmarked.
            const ::mqtt::subscribe_options keep_retained_flag(false, settings_.version_5);
            for (const auto& filter : subscriptions_) {
                if (!completes(client.subscribe(filter, 1, keep_retained_flag))) {
                    return "the broker does not answer";
                }
            }
            announce();
            return pump(client);
        } catch (const ::mqtt::exception& error) {
            return explain(error, settings_);
        } catch (const std::exception& error) {
            return error.what();
        }
    }

    bool completes(const ::mqtt::token_ptr& token) {
        const auto deadline = Clock::now() + kConnectTimeout + 2s;
        while (!token->wait_for(kPoll)) {
            if (closing() || Clock::now() > deadline) {
                return false;
            }
        }
        return true;
    }

    void announce() {
        const std::lock_guard lock(mutex_);
        accepting_ = true;
        report([this, attempt = ++attempt_] {
            announced_attempt_ = attempt;
            handlers_.up();
        });
    }

    void pass(const ::mqtt::message& message) {
        if (unhandled_ >= kMaxUnhandled || message.get_payload().size() > kMaxIncomingBytes) {
            return;
        }
        ++unhandled_;
        report([this, packet = Packet{message.get_topic(), message.get_payload_str(),
                                      message.get_qos(), message.is_retained()}] {
            --unhandled_;
            handlers_.received(packet);
        });
    }

    std::string pump(::mqtt::async_client& client) {
        auto last_progress = Clock::now();
        while (true) {
            std::unique_lock lock(mutex_);
            if (!lost_ && finished_.empty() && nextToSend() == nullptr) {
                wake_.wait_for(lock, close_by_ ? kPoll : 1s);
            }
            if (in_flight_.empty() || !finished_.empty()) {
                last_progress = Clock::now();
            }
            if (lost_) {
                return "the connection was lost";
            }
            settleFinished();
            if (Clock::now() - last_progress > kSilentAfter) {
                return "the broker has stopped answering";
            }
            auto* queue = nextToSend();
            if (close_by_ && queue == nullptr && in_flight_.empty()) {
                lock.unlock();
                client.disconnect()->wait_for(500ms);
                return "closed";
            }
            if (close_by_ && Clock::now() > *close_by_) {
                return "closed";
            }
            if (queue != nullptr) {
                const Packet packet = std::move(queue->front());
                queue->pop_front();
                lock.unlock();
                const auto message =
                    ::mqtt::make_message(packet.topic, packet.payload, packet.qos, packet.retained);
                in_flight_.push_back({client.publish(message, nullptr, *this), packet.receipt});
            }
        }
    }

    std::deque<Packet>* nextToSend() {
        if (!urgent_.empty()) {
            return &urgent_;
        }
        return !waiting_.empty() && in_flight_.size() < kMaxInFlight ? &waiting_ : nullptr;
    }

    void settleFinished() {
        for (const auto& outcome : std::exchange(finished_, {})) {
            const auto sent = std::ranges::find_if(
                in_flight_, [&](const InFlight& one) { return one.token.get() == outcome.first; });
            if (sent == in_flight_.end()) {
                continue;
            }
            if (sent->receipt != 0) {
                report([this, receipt = sent->receipt, accepted = outcome.second] {
                    handlers_.settled(receipt, accepted);
                });
            }
            in_flight_.erase(sent);
        }
    }

    Loop& loop_;
    const config::Mqtt settings_;
    const Packet will_;
    const std::vector<std::string> subscriptions_;
    const Handlers handlers_;
    Lifetime lifetime_;
    std::atomic<int> unhandled_ = 0;
    /// The loop's own.
    std::uint64_t announced_attempt_ = 0;
    /// The thread's own.
    std::deque<InFlight> in_flight_;

    std::mutex mutex_;
    std::condition_variable wake_;
    std::deque<Packet> urgent_;
    std::deque<Packet> waiting_;
    std::vector<std::pair<const ::mqtt::token*, bool>> finished_;
    std::uint64_t attempt_ = 0;
    bool accepting_ = false;
    bool lost_ = false;
    std::optional<Clock::time_point> close_by_;

    std::thread thread_;
};

Connection::Connection(Loop& loop, const config::Mqtt& settings, Packet will,
                       std::vector<std::string> subscriptions, Handlers handlers)
    : worker_(std::make_unique<Worker>(loop, settings, std::move(will), std::move(subscriptions),
                                       std::move(handlers))) {}

Connection::~Connection() = default;

void Connection::publish(Packet packet) {
    worker_->publish(std::move(packet));
}

void Connection::close() {
    worker_->close();
}

}  // namespace pulsegate::mqtt
