#pragma once

#include <memory>
#include <vector>

#include "station/bed_alarms.hpp"
#include "station/bed_limits.hpp"
#include "station/bed_watch.hpp"
#include "station/device.hpp"
#include "station/guide.hpp"
#include "station/track.hpp"
#include "ward/stay.hpp"

namespace pulsegate::station {

/// One place for one patient at a time: its devices, its session and its alarms.
class Bed {
public:
    Bed(Context& context, const std::string& name, const alarms::Rules& rules);
    ~Bed();
    Bed(const Bed&) = delete;
    Bed& operator=(const Bed&) = delete;

    /// Devices whose settings are unchanged go on undisturbed.
    void setDevices(const std::vector<config::Device>& devices);
    /// Takes up what the last run left of the bed. Call it before resume().
    void restore(const store::BedState& state);
    /// Goes on with a session of the last run, and returns false if that is over. An admission is
    /// never over, but its patient is asked about if they may have changed meanwhile.
    bool resume(const store::Session& stored, const std::optional<store::BedState>& state);
    /// The date was set forward by this much.
    void dateStepped(double step_s);

    void tick();
    void publishWave();
    void storeWave();

    /// What the sensor has given so far is somebody else's. Their alarms stay until they are seen.
    void leaveDataBehind();
    /// Names the session's patient, opening a session if there is none. With `renames`, the code's
    /// holder takes the name.
    void admit(const store::Patient& patient, bool renames = false);
    /// The same person, with other details.
    void correct(const store::Patient& patient, bool renames);
    /// Ends the session and the patient's alarms, and begins standby.
    void discharge();
    /// Admits this bed's patient on the other, with their limits, rest and alarms.
    void moveTo(Bed& other);
    void setStandby(bool standby);
    /// Whoever is next on the sensor may not be the admitted patient, so they get a session apart.
    void suspect(ward::Suspicion suspicion);
    /// Answers whether this is still the admitted patient. If not, the admission ends, and the
    /// session goes on without a name.
    void identify(bool same_patient);
    /// The drivers of the serial devices that gave data lately and are out now, so that their
    /// cables could come back on another bed.
    std::vector<std::string> looseCables() const;
    /// Another bed's cable of this driver is loose as well.
    void cablesMayCross(const std::string& driver);
    /// For the session's patient alone, opening a session if there is none. Throws UsageError.
    void setOwnLimits(const Json& own);
    void note(const std::string& text);
    /// Returns why it cannot begin.
    std::optional<std::string> measure(const GuidedPlan& plan);
    /// Fits the device that gave the session's last blood pressure to a reference reading of the
    /// same time, and to the earlier ones. Throws std::invalid_argument, naming the cause.
    Json calibrate(double systolic_mmhg, double diastolic_mmhg);
    void cue(const Cue& told);
    /// Ends the session and lets go of the devices. Active alarms stay, for the next run.
    void stop();
    /// Like stop(), for a bed that is no longer configured: nothing of it stays active.
    void retire();

    std::vector<Device*> devices() const;
    BedAlarms& alarms() { return alarms_; }
    BedLimits& limits() { return limits_; }
    Guide& guide() { return guide_; }
    std::optional<store::Id> sessionId() const { return voice_.session_id; }
    std::optional<store::Patient> patient() const {
        return session_ ? session_->patient : std::nullopt;
    }
    bool online() const;
    /// Somebody who was not discharged is on a sensor, or has an alarm.
    bool occupied() const;
    bool inDoubt() const { return stay_.memory().suspicion.has_value(); }
    /// Changes whenever the bed's patient, their details or their limits do.
    const std::string& revision() const { return revision_; }
    Json status(bool with_patient) const;

private:
    struct Feed;
    struct LastPressure {
        std::string device;
        Json uncalibrated;
        double at_s = 0;
    };
    struct Session {
        double started_utc = 0;
        /// On the monotonic clock, when the session's own clock read 0.
        double origin_s = 0;
        double rest_stored_s = 0;
        /// On the session's clock: no track may overlap one that has ended.
        double earliest_start_s = 0;
        std::optional<store::Patient> patient;
        std::optional<store::Id> continues_id;
        std::optional<RestBaseline> known_rest;
        std::optional<LastPressure> last_pressure;
        /// By device, the detail of its last `calibration` finding.
        std::map<std::string, Json> calibrations;
    };

    void delivered(Feed& feed, const Block& block, bool has_data, std::optional<Position> start);
    void vitalsChanged(const Feed& feed, bool new_second);
    void measured(const Feed& feed, const drivers::Measurement& result);

    void found(const Feed& feed, std::string_view kind, const Json& detail);

    double sessionS() const;
    /// Leaves a session open that is not about to idle out.
    void claimSession();
    void openSession();
    void reopenSession(const store::Session& stored, double away_s);
    void closeSession(const std::string& cause, std::optional<double> utc);
    /// The patient's limits end with it.
    void endSession(const std::string& cause);
    /// Ends the session, and goes on with its admission in a new one.
    void renewSession(const std::string& cause, std::optional<double> utc = std::nullopt);
    void vacate(const std::string& cause);
    ward::Sight sight() const;
    void followStay();
    void takenOff();
    void storeState();
    void storePatient(bool renames = false);
    void openTrack(Feed& feed, std::optional<Position> start);
    void endTrack(Feed& feed);
    void storeLimits();
    void recallRest();
    void storeRest();
    void recallCalibrations();
    void applyCalibration(Feed& feed);

    void updateAlarms();
    void publishAvailability();

    Context& context_;
    BedVoice voice_;
    BedAlarms alarms_;
    BedLimits limits_;
    Guide guide_;
    BedWatch watch_;
    std::vector<std::unique_ptr<Feed>> feeds_;
    std::optional<Session> session_;
    ward::Stay stay_;
    /// What a patient who was moved took along, while they still wear this bed's sensor.
    std::vector<Alarm> moved_alarms_;
    std::optional<store::BedState> stored_state_;
    std::string revision_;
    std::optional<std::vector<bool>> published_online_;
    Lifetime session_lifetime_;
};

}  // namespace pulsegate::station
