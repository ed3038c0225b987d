#pragma once

#include <cstdint>
#include <optional>

#include "types/names.hpp"

namespace pulsegate::ward {

/// Why the person on a bed's sensor may not be the one who was admitted.
enum class Suspicion : std::uint8_t { Absence, Restore, Swap };

/// What a bed's session has to lose.
enum class Holding : std::uint8_t { NoSession, Data, OwnLimits, Admission };

/// What a bed's devices show at one moment.
struct Sight {
    bool has_pulse = false;
    bool no_finger = false;
    /// Every device has had its time to speak, and is silent.
    bool offline = false;
    /// A patient alarm holds, and waits to be acknowledged.
    bool in_trouble = false;
};

/// Whether somebody is on a bed, and whether it is still the same person: a pure state machine.
/// `now_s` is any clock that never steps.
class Stay {
public:
    /// A sensor that is still on when standby begins has this long to be taken off.
    static constexpr double kLeavingS = 120;

    /// What has become of the session.
    enum class Turn : std::uint8_t {
        None,
        /// It held what the sensor gave after a discharge.
        TakenOff,
        /// Nobody was admitted, and nobody has been there for the idle time.
        Idle,
        /// It was resumed without a date to go by, and nobody was found on the sensor.
        Interrupted,
        /// The admitted patient has been away for the idle time.
        Absent,
    };

    /// What lasts through a restart.
    struct Memory {
        bool standby = false;
        /// The sensor has stayed on since a discharge.
        bool still_worn = false;
        std::optional<Suspicion> suspicion;
        /// Somebody is there to ask about, so the suspicion is an open question.
        bool asking = false;
    };

    Turn update(double now_s, const Sight& sight, Holding holding, double idle_s);

    void restore(double now_s, const Memory& memory);
    void sessionOpened(double now_s);
    /// It last had data `away_s` ago, and has been without a person for `unseen_s`.
    void sessionResumed(double now_s, double away_s, double unseen_s, bool date_tells);
    void dataCame(double now_s) { last_data_s_ = now_s; }
    /// A pulse, or a single measurement.
    void personSeen(double now_s);
    /// The session holds a note on the admitted patient, which a stranger's data must not join.
    void noteWritten() { had_person_ = true; }
    /// True if the step shows that a session that was resumed without a date should have ended.
    bool dateStepped(double step_s, double idle_s);

    /// A command shows that the session is in use.
    void claim(double now_s);
    void admit(double now_s);
    void discharge(double now_s, const Sight& sight);
    void enterStandby(double now_s, const Sight& sight);
    void leaveStandby() { memory_.standby = false; }

    /// Restored data is asked about at once; otherwise the question waits for a pulse.
    void suspect(Suspicion suspicion);
    void dropSuspicion();

    const Memory& memory() const { return memory_; }
    /// The session holds somebody's data, which a stranger's must not join.
    bool hadPerson() const { return had_person_; }

private:
    void followStandby(double now_s, const Sight& sight);
    Turn turnOf(double now_s, const Sight& sight, Holding holding, double idle_s) const;

    Memory memory_;
    double last_data_s_ = 0;
    /// When a person was last seen, or vouched for by a command.
    double vouched_s_ = 0;
    bool had_person_ = false;
    bool undated_ = false;
    std::optional<double> needs_pulse_by_s_;
    /// Until then a pulse is that of the person who is leaving, and does not end standby.
    std::optional<double> leaving_until_s_;
    double worn_s_ = 0;
    /// When, in this standby, the sensor last said that it had no finger.
    std::optional<double> empty_s_;
};

}  // namespace pulsegate::ward

template <>
inline constexpr auto pulsegate::kNames<pulsegate::ward::Suspicion> =
    std::to_array<std::string_view>({"absence", "restore", "swap"});
