// The part of Bed that opens and ends its session and the tracks in it.

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "station/feed.hpp"
#include "station/measurement.hpp"

namespace pulsegate::station {
namespace {

constexpr double kStoreRestEveryS = 300;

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
        feed.last_data_s = context_.loop.nowS();
        stay_.dataCame(feed.last_data_s);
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
        stay_.dataCame(context_.loop.nowS());
        stay_.personSeen(context_.loop.nowS());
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
    session_ =
        Session{.started_utc = context_.loop.utcS(), .origin_s = now_s, .rest_stored_s = now_s};
    context_.writer.put(store::SessionOpened{*voice_.session_id, context_.station, voice_.bed(),
                                             voice_.simulated, session_->started_utc,
                                             context_.loop.bootId()});
    stay_.sessionOpened(now_s);
    alarms_.sessionOpened();
    published_online_.reset();
    spdlog::info("{}: session {} began", voice_.bed(), *voice_.session_id);
}

void Bed::reopenSession(const store::Session& stored, double away_s) {
    const double now_s = context_.loop.nowS();
    voice_.session_id = stored.id;
    session_ = Session{.started_utc = stored.started_utc,
                       .origin_s = now_s - stored.duration_s - away_s,
                       .rest_stored_s = now_s,
                       .earliest_start_s = stored.duration_s,
                       .patient = stored.patient,
                       .continues_id = stored.continues_id};
    context_.writer.put(store::SessionOpened{stored.id, context_.station, voice_.bed(),
                                             stored.simulated, stored.started_utc,
                                             context_.loop.bootId()});
    try {
        if (!stored.limits.empty()) {
            limits_.restore(formats::fromText(stored.limits));
            storeLimits();
        }
    } catch (const std::exception& error) {
        spdlog::error("{}: the patient's stored limits are unreadable, so the bed's apply: {}",
                      voice_.bed(), error.what());
    }
    spdlog::info("{}: session {} goes on", voice_.bed(), stored.id);
}

void Bed::closeSession(const std::string& cause, std::optional<double> utc) {
    guide_.cancel();
    watch_.sessionEnded();
    for (const auto& feed : feeds_) {
        endTrack(*feed);
    }
    context_.writer.put(
        store::SessionEnded{*voice_.session_id, cause, utc.value_or(context_.loop.utcS())});
    spdlog::info("{}: session {} ended ({})", voice_.bed(), *voice_.session_id, cause);
    session_.reset();
    voice_.session_id.reset();
    session_lifetime_.renew();
    revision_ = context_.nextMessageId();
}

void Bed::endSession(const std::string& cause) {
    if (session_) {
        closeSession(cause, std::nullopt);
    }
    if (!limits_.own().empty()) {
        limits_.restore(Json::object());
    }
}

void Bed::renewSession(const std::string& cause, std::optional<double> utc) {
    const store::Id earlier_id = *voice_.session_id;
    const std::optional<store::Patient> admitted = session_->patient;
    closeSession(cause, utc);
    openSession();
    session_->patient = admitted;
    session_->continues_id = earlier_id;
    if (!limits_.own().empty()) {
        storeLimits();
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
