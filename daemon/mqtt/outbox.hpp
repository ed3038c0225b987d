#pragma once

#include <deque>
#include <functional>

#include "mqtt/connection.hpp"
#include "storage/writer.hpp"

namespace pulsegate::mqtt {

/// Messages that must arrive. Each is sent from memory while it is being committed, and stays on
/// disk until the broker has accepted it. Past `max_in_memory`, the rest wait on disk alone.
class Outbox {
public:
    Outbox(Loop& loop, storage::Writer& writer, std::function<void(Packet)> send,
           std::size_t max_in_memory = 10'000);

    void add(std::string topic, std::string payload);

    void connected();
    void disconnected() { connected_ = false; }
    void settled(std::int64_t receipt, bool accepted);

    std::int64_t size() const { return last_added_ - last_delivered_; }
    /// The topic that the broker refuses, while it does.
    const std::optional<std::string>& refusedTopic() const { return refused_topic_; }

private:
    enum class State : std::uint8_t { Unsent, Sent, Accepted };
    struct Entry {
        store::OutboxMessage message;
        State state = State::Unsent;
    };

    void take(std::vector<store::OutboxMessage> messages, std::int64_t stored_until);
    void sendMore();
    void sendAgain();
    void refill();

    storage::Writer& writer_;
    std::function<void(Packet)> send_;
    std::size_t max_in_memory_;
    std::unique_ptr<Timer> retry_;
    std::deque<Entry> entries_;
    std::int64_t last_added_;
    std::int64_t last_in_memory_ = 0;
    std::int64_t last_delivered_ = 0;
    bool connected_ = false;
    bool refilling_ = false;
    std::optional<std::string> refused_topic_;
    Lifetime lifetime_;
};

}  // namespace pulsegate::mqtt
