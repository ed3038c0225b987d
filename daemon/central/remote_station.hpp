#pragma once

#include <functional>
#include <map>

#include "central/remote_bed.hpp"
#include "config/central.hpp"
#include "loop/loop.hpp"
#include "mqtt/connection_log.hpp"

namespace pulsegate::central {

/// What was last heard of another station.
class RemoteStation {
public:
    /// Takes a message for the screen; `topic` is below the station's prefix.
    using Relay = std::function<void(const std::string& station, const std::string& topic,
                                     const std::string& payload)>;

    /// What all the stations of one central share.
    struct Shared {
        Loop& loop;
        config::Central settings;
        Relay relay;
        Journal& journal;
        std::size_t bed_count = 0;
        /// Some station's `memory` has changed since they were all saved.
        bool unsaved = false;
    };

    RemoteStation(Shared& shared, std::string name);
    ~RemoteStation() { shared_.bed_count -= beds_.size(); }
    RemoteStation(const RemoteStation&) = delete;
    RemoteStation& operator=(const RemoteStation&) = delete;

    /// `stored` if the broker had it in store, so that it may be of any age.
    void take(std::string_view topic, std::string_view payload, bool stored);
    void hold(Absence why) { presence_.hold(why); }
    /// Logs a change between present and absent, and records the beds' `station_offline`.
    void watch();
    /// It stays out of sight, whatever a broker has kept of it, until its next heartbeat.
    void forget();
    bool forgotten() const { return forgotten_; }

    /// What a later run needs to show the station as offline.
    Json memory() const;
    void recall(const Json& memory);

    RemoteBed::Outlook outlook() const;
    bool takesCommands() const { return commands_; }
    /// What makes the station refuse a request that reaches it over `in_s` from now.
    Json expiry(double in_s) const;
    /// Null if there are too many beds.
    RemoteBed* findOrAdd(const std::string& name);
    RemoteBed* findBed(const Json& name);

    /// In the shape of the `status` command.
    Json status(bool with_patients) const;

private:
    /// Each is false for a payload that makes no sense.
    bool takeStatus(const Json& payload);
    bool takeHeartbeat(const Json& payload);
    bool takeForBed(const std::string& name, std::string_view leaf, const Json& payload,
                    bool stored);
    bool relay(const std::string& bed, std::string_view leaf, const Json& payload);
    void withdraw(const std::string& bed, std::string_view leaf);
    void drop(const std::string& bed);
    void keepOnly(const Json& names);

    Shared& shared_;
    std::string name_;
    double known_since_s_;
    bool forgotten_ = false;
    Presence presence_;
    mqtt::ConnectionLog log_;
    Json status_ = cleanStatus(nullptr);
    bool commands_ = false;
    std::map<std::string, RemoteBed> beds_;
    std::size_t beds_omitted_ = 0;
    std::uint64_t bad_messages_ = 0;
};

}  // namespace pulsegate::central
