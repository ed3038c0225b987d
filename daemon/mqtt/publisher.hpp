#pragma once

#include <deque>
#include <map>

#include "mqtt/connection.hpp"
#include "mqtt/outbox.hpp"
#include "station/outlet.hpp"

namespace pulsegate::mqtt {

/// Carries the station's messages to the broker, and requests back.
class Publisher final : public station::Outlet {
public:
    using RequestHandler = std::function<void(const std::string& verb, const std::string& payload)>;

    struct Health {
        bool connected = false;
        /// Why not, or what the broker refuses.
        std::optional<std::string> problem;
        std::int64_t outbox = 0;
    };

    Publisher(Loop& loop, storage::Writer& writer, const config::Mqtt& settings,
              const std::string& station, RequestHandler on_request);

    void publish(const station::Message& message) override;
    bool wantsWave() const override { return wave_ && connected_; }

    /// Runs on each connection, before the retained topics are sent again.
    void onConnected(std::function<void()> refresh) { refresh_ = std::move(refresh); }
    Health health() const;
    /// Sends what waits, for a short while, and disconnects.
    void close() { connection_.close(); }

private:
    void up();
    void down(const std::string& why);
    void received(const Packet& packet);

    std::string url_;
    std::string prefix_;
    bool wave_;
    RequestHandler on_request_;
    std::function<void()> refresh_ = [] {};
    bool connected_ = false;
    std::optional<std::string> problem_;
    bool refreshing_ = false;
    std::map<std::string, std::string> retained_;
    /// While the broker is away; when it is full the oldest gives way.
    std::deque<Packet> queued_;
    Outbox outbox_;
    Connection connection_;
};

}  // namespace pulsegate::mqtt
