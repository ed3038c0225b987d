#include "ward/stay.hpp"

#include <utility>

namespace pulsegate::ward {
namespace {

/// Time for a Bluetooth device to be found again after a reboot, and to give a value.
constexpr double kStillWornWithinS = 90;
/// A sensor that is being taken off may give a last value after a moment without one.
constexpr double kOffForGoodS = 2;
constexpr double kPutOnS = 15;

bool isOff(const Sight& sight) {
    return sight.no_finger || sight.offline;
}

}  // namespace

Stay::Turn Stay::update(double now_s, const Sight& sight, Holding holding, double idle_s) {
    if (sight.has_pulse) {
        personSeen(now_s);
    }
    followStandby(now_s, sight);
    const Turn turn = turnOf(now_s, sight, holding, idle_s);
    memory_.still_worn &= !isOff(sight);
    if (turn == Turn::Absent) {
        vouched_s_ = now_s;
    }
    return turn;
}

void Stay::followStandby(double now_s, const Sight& sight) {
    worn_s_ = isOff(sight) ? worn_s_ : now_s;
    if (leaving_until_s_ && (now_s > *leaving_until_s_ || now_s - worn_s_ > kOffForGoodS)) {
        leaving_until_s_.reset();
    }
    empty_s_ = sight.no_finger ? std::optional(now_s) : empty_s_;
    if (sight.offline || !memory_.standby) {
        empty_s_.reset();
    }
    // Somebody who comes back without a pulse must not be met with silence.
    const bool put_on = empty_s_ && now_s - *empty_s_ > kPutOnS;
    if (sight.in_trouble || put_on || (sight.has_pulse && !leaving_until_s_)) {
        leaveStandby();
    }
}

Stay::Turn Stay::turnOf(double now_s, const Sight& sight, Holding holding, double idle_s) const {
    const bool nobody_seen = now_s - vouched_s_ > idle_s;
    if (holding == Holding::NoSession) {
        return Turn::None;
    }
    if (holding == Holding::Admission) {
        return nobody_seen ? Turn::Absent : Turn::None;
    }
    if (needs_pulse_by_s_ && now_s > *needs_pulse_by_s_) {
        return Turn::Interrupted;
    }
    if (memory_.still_worn && isOff(sight)) {
        return Turn::TakenOff;
    }
    // A sensor left running on an empty bed must pass neither data nor limits to the next person.
    const bool vacated =
        nobody_seen && (holding == Holding::OwnLimits || (had_person_ && sight.no_finger));
    return vacated || now_s - last_data_s_ > idle_s ? Turn::Idle : Turn::None;
}

void Stay::restore(double now_s, const Memory& memory) {
    memory_ = memory;
    worn_s_ = now_s;
    leaving_until_s_ = memory.still_worn ? std::optional(now_s + kLeavingS) : std::nullopt;
}

void Stay::sessionOpened(double now_s) {
    last_data_s_ = vouched_s_ = now_s;
    had_person_ = undated_ = false;
    needs_pulse_by_s_.reset();
}

void Stay::sessionResumed(double now_s, double away_s, double unseen_s, bool date_tells) {
    last_data_s_ = now_s - away_s;
    vouched_s_ = now_s - unseen_s;
    had_person_ = !memory_.suspicion || memory_.asking;
    undated_ = !date_tells;
    needs_pulse_by_s_ = undated_ ? std::optional(now_s + kStillWornWithinS) : std::nullopt;
}

void Stay::personSeen(double now_s) {
    vouched_s_ = now_s;
    had_person_ = true;
    needs_pulse_by_s_.reset();
    memory_.asking = memory_.suspicion.has_value();
}

bool Stay::dateStepped(double step_s, double idle_s) {
    return std::exchange(undated_, false) && step_s > idle_s;
}

void Stay::claim(double now_s) {
    last_data_s_ = vouched_s_ = now_s;
    undated_ = false;
    needs_pulse_by_s_.reset();
}

void Stay::admit(double now_s) {
    claim(now_s);
    memory_.still_worn = false;
    dropSuspicion();
    leaveStandby();
}

void Stay::discharge(double now_s, const Sight& sight) {
    memory_ = {.still_worn = !isOff(sight)};
    enterStandby(now_s, sight);
}

void Stay::enterStandby(double now_s, const Sight& sight) {
    if (std::exchange(memory_.standby, true)) {
        return;
    }
    worn_s_ = now_s;
    leaving_until_s_ = isOff(sight) ? std::nullopt : std::optional(now_s + kLeavingS);
}

void Stay::suspect(Suspicion suspicion) {
    memory_.suspicion = suspicion;
    memory_.asking |= suspicion == Suspicion::Restore;
    undated_ = false;
    needs_pulse_by_s_.reset();
}

void Stay::dropSuspicion() {
    memory_.suspicion.reset();
    memory_.asking = false;
}

}  // namespace pulsegate::ward
