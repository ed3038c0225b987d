#pragma once

#include <map>

#include "central/presence.hpp"
#include "commands/table.hpp"
#include "station/context.hpp"

namespace pulsegate::central {

inline constexpr const char* kStationOffline = "station_offline";

/// A bed of another station.
struct Place {
    std::string station;
    std::string bed;
};

/// One event of a bed's `station_offline`.
struct OfflineEvent {
    std::string alarm_id;
    AlarmEvent::Kind kind = AlarmEvent::Kind::Raised;
    AlarmEvent::Cause cause = AlarmEvent::Cause::Onset;
    bool acknowledged = false;
    std::optional<Absence> reason;
    bool simulated = false;
};

/// Stores and publishes what a central station itself raises and is told.
class Journal {
public:
    struct OpenAlarm {
        Place place;
        std::string id;
        double raised_utc_s = 0;
    };

    explicit Journal(station::Context& context) : context_(context) {}

    std::string newId() { return context_.nextMessageId(); }
    /// `take` gets the alarms that earlier runs left uncleared. Call this before any `record`.
    void askForOpenAlarms(std::function<void(const std::vector<OpenAlarm>&)> take);
    void record(const Place& place, const OfflineEvent& event);
    /// An empty bed stands for the whole station.
    void audit(const Place& place, const std::string& action, const std::string& actor,
               const formats::Json& detail);
    void commit();

    /// Carries out `change`, and answers with the data that it returns once that is stored. Like a
    /// station's own commands, it says so if it is not; `fault` is asked for a further reason.
    void carryOut(const std::function<formats::Json()>& change,
                  std::function<std::optional<std::string>()> fault, commands::Reply reply);
    /// Answers all that still wait.
    void stop();

private:
    struct Waiting {
        formats::Json data;
        commands::Reply reply;
        std::unique_ptr<Timer> deadline;
    };

    void answer(std::uint64_t number, const std::optional<std::string>& why_not_stored);

    station::Context& context_;
    bool uncommitted_ = false;
    std::map<std::uint64_t, Waiting> waiting_;
    std::uint64_t last_waiting_ = 0;
    Lifetime lifetime_;
};

}  // namespace pulsegate::central
