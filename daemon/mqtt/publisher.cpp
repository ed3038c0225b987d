#include "mqtt/publisher.hpp"

#include <spdlog/spdlog.h>

#include "text.hpp"

namespace pulsegate::mqtt {
namespace {

constexpr std::size_t kMaxQueued = 2000;

}  // namespace

Publisher::Publisher(Loop& loop, storage::Writer& writer, const config::Mqtt& settings,
                     const std::string& station, RequestHandler on_request)
    : url_(settings.url),
      prefix_("pulsegate/" + station + "/"),
      wave_(settings.wave),
      on_request_(std::move(on_request)),
      outbox_(loop, writer, [this](Packet packet) { connection_.publish(std::move(packet)); }),
      connection_(
          loop, settings, {prefix_ + "status", R"({"state":"offline"})", 1, true},
          settings.commands ? std::vector{prefix_ + "request/+"} : std::vector<std::string>{},
          {.up = [this] { up(); },
           .down = [this](const std::string& why) { down(why); },
           .settled = [this](std::int64_t receipt,
                             bool accepted) { outbox_.settled(receipt, accepted); },
           .received = [this](const Packet& packet) { received(packet); }}) {}

void Publisher::publish(const station::Message& message) {
    using station::Delivery;
    const Delivery delivery = message.delivery;
    Packet packet{prefix_ + message.topic, message.payload, delivery == Delivery::Live ? 0 : 1,
                  delivery == Delivery::Retained};
    if (delivery == Delivery::Durable) {
        outbox_.add(std::move(packet.topic), std::move(packet.payload));
        return;
    }
    if (delivery == Delivery::Retained) {
        retained_[packet.topic] = packet.payload;
    }
    if (connected_ && !refreshing_) {
        connection_.publish(std::move(packet));
    } else if (delivery == Delivery::Queued) {
        if (queued_.size() == kMaxQueued) {
            queued_.pop_front();
        }
        queued_.push_back(std::move(packet));
    }
}

Publisher::Health Publisher::health() const {
    const auto refused = outbox_.refusedTopic();
    return {connected_, connected_ && refused ? "the broker refuses " + *refused : problem_,
            outbox_.size()};
}

void Publisher::up() {
    spdlog::info("connected to {}; {} alarm messages were waiting", url_, outbox_.size());
    connected_ = true;
    problem_.reset();
    outbox_.connected();
    refreshing_ = true;
    refresh_();
    refreshing_ = false;
    // The broker may have restarted and forgotten them.
    for (const auto& [topic, payload] : retained_) {
        connection_.publish({topic, payload, 1, true});
    }
    for (Packet& packet : std::exchange(queued_, {})) {
        connection_.publish(std::move(packet));
    }
}

void Publisher::down(const std::string& why) {
    if (problem_ != why) {
        spdlog::warn("not connected to {}: {}", url_, why);
    }
    connected_ = false;
    problem_ = why;
    outbox_.disconnected();
}

void Publisher::received(const Packet& packet) {
    // It would be obeyed again at every reconnection, long after it was meant.
    if (packet.retained) {
        spdlog::warn("ignored the retained request {}", printable(packet.topic));
        return;
    }
    on_request_(packet.topic.substr(packet.topic.rfind('/') + 1), packet.payload);
}

}  // namespace pulsegate::mqtt
