#pragma once

#include <memory>
#include <vector>

#include "station/bed_alarms.hpp"
#include "station/bed_limits.hpp"
#include "station/bed_watch.hpp"
#include "station/device.hpp"
#include "station/guide.hpp"
#include "station/track.hpp"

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
    /// Goes on with a session of the last run. If the date cannot tell how long ago that was, the
    /// session ends unless the patient is soon seen to be on the sensor still.
    void resume(const store::Session& stored, bool date_tells);
    /// The date was set forward by this much.
    void dateStepped(double step_s);

    void tick();
    void publishWave();
    void storeWave();

    /// Names the session's patient, opening a session if there is none.
    void admit(const store::Patient& patient);
    /// Ends the session and the patient's alarms. The next data begins a new one.
    void discharge(const std::string& cause = "discharged");
    /// Begins a session on the other bed for this one's patient, with their limits, rest and
    /// alarms.
    void moveTo(Bed& other);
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
        double last_data_s = 0;
        std::optional<double> last_pulse_s;
        double rest_stored_s = 0;
        /// On the session's clock: no track may overlap one that has ended.
        double earliest_start_s = 0;
        std::optional<store::Patient> patient;
        std::optional<RestBaseline> known_rest;
        /// It was resumed without a date to go by.
        bool undated = false;
        std::optional<double> needs_pulse_by_s;
        std::optional<LastPressure> last_pressure;
        /// By device, the detail of its last `calibration` finding.
        std::map<std::string, Json> calibrations;
    };

    void delivered(Feed& feed, const Block& block, bool has_data, std::optional<Position> start);
    void vitalsChanged(const Feed& feed, bool new_second);
    void measured(const Feed& feed, const drivers::Measurement& result);

    void found(const Feed& feed, std::string_view kind, const Json& detail);

    double sessionS() const;
    /// Leaves a session that no discharged patient has a part in, and that is not about to idle
    /// out.
    void claimSession();
    void openSession();
    void endSession(const std::string& cause);
    void endIdle();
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
    /// The sensor has stayed on since a discharge, so what it gives is no part of the next patient.
    bool still_worn_ = false;
    std::optional<std::vector<bool>> published_online_;
    Lifetime session_lifetime_;
};

}  // namespace pulsegate::station
