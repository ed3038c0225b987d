// The part of Bed that opens and ends its session and the tracks in it.

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "station/feed.hpp"
#include "station/measurement.hpp"

namespace pulsegate::station {
namespace {

constexpr double kStoreRestEveryS = 300;
/// Time for a Bluetooth device to be found again after a reboot, and to give a value.
constexpr double kStillWornWithinS = 90;

}  // namespace

void Bed::delivered(Feed& feed, const Block& block, bool has_data, std::optional<Position> start) {
    if (feed.track && !feed.track->continuesAt(start)) {
        endTrack(feed);
    }
    if (has_data) {
        if (!session_) {
            openSession();
        }
        if (!feed.track) {
            openTrack(feed, start);
        }
        session_->last_data_s = feed.last_data_s = context_.loop.nowS();
    }
    if (feed.track) {
        feed.track->add(block);
    }
}

void Bed::measured(const Feed& feed, const drivers::Measurement& result) {
    if (!result.stored) {
        if (!session_) {
            openSession();
        }
        session_->last_data_s = context_.loop.nowS();
    }
    reportMeasurement(context_, voice_, feed.device.settings().name, feed.device.key(), result);
    if (!result.stored && result.systolic_mmhg) {
        guide_.found(nullptr, "blood_pressure",
                     {{"systolic_mmhg", formats::number(result.systolic_mmhg)},
                      {"mean_mmhg", formats::number(result.mean_mmhg)},
                      {"diastolic_mmhg", formats::number(result.diastolic_mmhg)},
                      {"pulse_bpm", formats::number(result.pulse_bpm)},
                      {"method", "device"},
                      {"calibrated", true}});
    }
}

double Bed::sessionS() const {
    const Input* leader = watch_.lead();
    return leader != nullptr ? leader->track->endS() : context_.loop.nowS() - session_->origin_s;
}

void Bed::openSession() {
    const double now_s = context_.loop.nowS();
    voice_.session_id = context_.writer.ids().nextSession();
    session_ = Session{.started_utc = context_.loop.utcS(),
                       .origin_s = now_s,
                       .last_data_s = now_s,
                       .rest_stored_s = now_s};
    context_.writer.put(store::SessionOpened{*voice_.session_id, context_.station, voice_.bed(),
                                             voice_.simulated, session_->started_utc,
                                             context_.loop.bootId()});
    alarms_.sessionOpened();
    published_online_.reset();
    spdlog::info("{}: session {} began", voice_.bed(), *voice_.session_id);
}

void Bed::resume(const store::Session& stored, bool date_tells) {
    const double now_s = context_.loop.nowS();
    const double away_s = std::max(0.0, context_.loop.utcS() - stored.last_data_utc);
    voice_.session_id = stored.id;
    session_ = Session{
        .started_utc = stored.started_utc,
        .origin_s = now_s - stored.duration_s - away_s,
        .last_data_s = now_s - away_s,
        .last_pulse_s = now_s - away_s,
        .rest_stored_s = now_s,
        .earliest_start_s = stored.duration_s,
        .patient = stored.patient,
        .undated = !date_tells,
        .needs_pulse_by_s = date_tells ? std::nullopt : std::optional(now_s + kStillWornWithinS)};
    context_.writer.put(store::SessionOpened{stored.id, context_.station, voice_.bed(),
                                             stored.simulated, stored.started_utc,
                                             context_.loop.bootId()});
    // So that a database that is begun anew gets them too.
    if (stored.patient) {
        context_.writer.put(store::PatientNamed{stored.id, *stored.patient});
    }
    try {
        if (!stored.limits.empty()) {
            limits_.restore(formats::fromText(stored.limits));
            storeLimits();
        }
    } catch (const std::exception& error) {
        spdlog::error("{}: the patient's stored limits are unreadable, so the bed's apply: {}",
                      voice_.bed(), error.what());
    }
    recallRest();
    recallCalibrations();
    spdlog::info("{}: session {} goes on", voice_.bed(), stored.id);
}

void Bed::dateStepped(double step_s) {
    if (session_ && std::exchange(session_->undated, false) && step_s > context_.session_idle_s) {
        endSession("interrupted");
    }
}

void Bed::endSession(const std::string& cause) {
    if (!session_) {
        return;
    }
    guide_.cancel();
    watch_.sessionEnded();
    for (const auto& feed : feeds_) {
        endTrack(*feed);
    }
    context_.writer.put(store::SessionEnded{*voice_.session_id, cause, context_.loop.utcS()});
    spdlog::info("{}: session {} ended ({})", voice_.bed(), *voice_.session_id, cause);
    session_.reset();
    voice_.session_id.reset();
    session_lifetime_.renew();
    if (!limits_.own().empty()) {
        limits_.restore(Json::object());
    }
}

void Bed::endIdle() {
    if (!session_) {
        return;
    }
    if (session_->needs_pulse_by_s && context_.loop.nowS() > *session_->needs_pulse_by_s) {
        endSession("interrupted");
        return;
    }
    const auto idle = [&](double since_s) {
        return context_.loop.nowS() - since_s > context_.session_idle_s;
    };
    // A sensor left running on an empty bed must not join two patients into one session.
    const bool no_finger = watch_.vitals().signal == Signal::NoFinger;
    const bool vacated = no_finger && session_->last_pulse_s && idle(*session_->last_pulse_s);
    const bool taken_off = (no_finger || !online()) && std::exchange(still_worn_, false);
    if (vacated || taken_off || idle(session_->last_data_s)) {
        endSession(taken_off ? "taken_off" : "idle");
        return;
    }
    for (const auto& feed : feeds_) {
        if (idle(feed->last_data_s)) {
            endTrack(*feed);
        }
    }
}

void Bed::openTrack(Feed& feed, std::optional<Position> start) {
    const double start_s = std::max(std::round(context_.loop.nowS() - session_->origin_s),
                                    std::ceil(session_->earliest_start_s));
    store::Stream stream = feed.device.describeStream();
    stream.id = context_.writer.ids().nextStream();
    stream.session_id = *voice_.session_id;
    stream.start_s = static_cast<std::int64_t>(start_s);
    stream.utc = context_.loop.utcS();
    stream.origin = start;
    feed.track.emplace(context_, voice_, std::move(stream), feed);
    if (session_->patient) {
        feed.track->setBody(session_->patient->body);
    }
    applyCalibration(feed);
    if (session_->known_rest) {
        feed.track->cue({Cue::Kind::KnownRest, *session_->known_rest});
    }
}

void Bed::endTrack(Feed& feed) {
    guide_.release(feed.device);
    if (feed.track) {
        storeRest();
        feed.track->finish();
        session_->earliest_start_s = std::max(session_->earliest_start_s, feed.track->endS());
        if (const auto rest = feed.track->rest()) {
            session_->known_rest = rest;
        }
        feed.track.reset();
    }
}

void Bed::storeWave() {
    for (const auto& feed : feeds_) {
        if (feed->track) {
            feed->track->storeWave();
        }
        feed->log_keeper.work(feed->track ? &*feed->track : nullptr);
    }
    if (session_ && context_.loop.nowS() - session_->rest_stored_s > kStoreRestEveryS) {
        storeRest();
    }
}

void Bed::cue(const Cue& told) {
    for (const auto& feed : feeds_) {
        if (feed->track) {
            feed->track->cue(told);
        }
    }
}

}  // namespace pulsegate::station
