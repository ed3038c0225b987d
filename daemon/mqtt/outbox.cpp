#include "mqtt/outbox.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <ranges>

namespace pulsegate::mqtt {
namespace {

// Under the 20 that Mosquitto takes at a time by default.
constexpr std::size_t kWindow = 16;
constexpr double kRetryRefusedS = 5;

}  // namespace

Outbox::Outbox(Loop& loop, storage::Writer& writer, std::function<void(Packet)> send,
               std::size_t max_in_memory)
    : writer_(writer),
      send_(std::move(send)),
      max_in_memory_(max_in_memory),
      retry_(loop.makeTimer([this] { sendAgain(); })),
      last_added_(writer.leftovers().last_ids.outbox_sequence) {
    take(writer.leftovers().outbox_head, last_added_);
}

void Outbox::add(std::string topic, std::string payload) {
    const bool none_on_disk_alone = last_in_memory_ == last_added_;
    store::OutboxMessage message{++last_added_, std::move(topic), std::move(payload)};
    writer_.put(message);
    if (none_on_disk_alone && entries_.size() < max_in_memory_) {
        last_in_memory_ = last_added_;
        entries_.push_back({std::move(message)});
        sendMore();
    }
    refill();
}

void Outbox::connected() {
    connected_ = true;
    sendAgain();
}

void Outbox::settled(std::int64_t receipt, bool accepted) {
    const auto entry =
        std::ranges::find(entries_, receipt, [](const Entry& one) { return one.message.sequence; });
    if (entry == entries_.end()) {
        return;
    }
    if (!accepted) {
        if (!refused_topic_) {
            spdlog::error("the broker refuses {}; alarms wait until its access list allows them",
                          entry->message.topic);
        }
        refused_topic_ = entry->message.topic;
        retry_->start(kRetryRefusedS);
        return;
    }
    entry->state = State::Accepted;
    if (entry == entries_.begin()) {
        refused_topic_.reset();
        while (!entries_.empty() && entries_.front().state == State::Accepted) {
            last_delivered_ = entries_.front().message.sequence;
            entries_.pop_front();
        }
        writer_.put(store::OutboxDelivered{last_delivered_});
    }
    sendMore();
    refill();
}

void Outbox::sendAgain() {
    for (Entry& entry : entries_ | std::views::take(kWindow)) {
        if (entry.state == State::Sent) {
            entry.state = State::Unsent;
        }
    }
    sendMore();
}

void Outbox::sendMore() {
    for (Entry& entry : entries_ | std::views::take(connected_ ? kWindow : 0)) {
        if (entry.state == State::Unsent) {
            entry.state = State::Sent;
            const auto& [sequence, topic, payload] = entry.message;
            send_({.topic = topic, .payload = payload, .qos = 1, .receipt = sequence});
        }
    }
}

void Outbox::refill() {
    if (refilling_ || last_in_memory_ == last_added_ || entries_.size() > max_in_memory_ / 2) {
        return;
    }
    refilling_ = true;
    const auto answer = lifetime_.guard([this, until = last_added_](const auto& messages) {
        refilling_ = false;
        take(messages, until);
    });
    writer_.ask([answer, after = last_in_memory_,
                 count = max_in_memory_ - entries_.size()](store::Database& database) {
        return [answer = answer, messages = store::readOutbox(database, after, count)]() mutable {
            answer(messages);
        };
    });
}

void Outbox::take(std::vector<store::OutboxMessage> messages, std::int64_t stored_until) {
    last_in_memory_ = messages.empty() ? stored_until : messages.back().sequence;
    for (auto& message : messages) {
        entries_.push_back({std::move(message)});
    }
    last_delivered_ = entries_.empty() ? last_in_memory_ : entries_.front().message.sequence - 1;
    sendMore();
    refill();
}

}  // namespace pulsegate::mqtt
