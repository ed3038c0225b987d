#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "exports/session_outline.hpp"
#include "store/seconds.hpp"

namespace pulsegate::exports {
namespace {

constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();
/// A beat is stored this soon after the second that it fell in.
constexpr std::int64_t kBeatLagS = 30;

/// Passes on the frames of a range, and fills what is not stored with missing ones.
class FrameFiller {
public:
    FrameFiller(std::size_t channel_count, store::FrameRange range, const TakeFrame& take)
        : range_(range), next_(range.begin), take_(take), values_(channel_count) {}

    void seek(std::uint64_t frame) { at_ = frame; }
    void fillUntil(std::uint64_t end) {
        for (; next_ < std::min(end, range_.end); ++next_) {
            std::ranges::fill(values_, kNotKnown);
            take_(values_);
        }
    }

    void frame(std::span<const std::int32_t> counts) {
        fillUntil(at_);
        if (at_++ == next_ && next_ < range_.end) {
            for (std::size_t i = 0; i < counts.size(); ++i) {
                values_[i] = counts[i] == kMissingCount ? kNotKnown : counts[i];
            }
            take_(values_);
            ++next_;
        }
    }
    void gap(std::uint64_t frames) { at_ += frames; }
    void reading(const Reading& /*values*/) {}
    void interval(float /*interval_ms*/, bool /*follows_last*/) {}

private:
    store::FrameRange range_;
    std::uint64_t next_;
    std::uint64_t at_ = 0;
    const TakeFrame& take_;
    std::vector<double> values_;
};

class SessionSource final : public Source {
public:
    SessionSource(store::Database& database, store::Id id, const Options& options)
        : database_(database),
          snapshot_(database, store::Database::Access::Read),
          stop_(options.stop),
          viewpoint_(options.device ? store::Viewpoint::Device : store::Viewpoint::Bed) {
        SessionOutline outline = readOutline(database, id, options.device);
        about = std::move(outline.about);
        stretches_ = std::move(outline.stretches);
        last_second_ = outline.last_second;
    }

    void seconds(const Take<Second>& take) override {
        std::int64_t next_s = 1;
        const auto fill_until = [&](std::int64_t end_s) {
            for (; next_s < end_s; ++next_s) {
                checkStop();
                take({{.t_s = next_s, .signal = Signal::NoData, .reason = Reason::Gap}});
            }
        };
        std::vector<store::Stream> streams;
        for (const std::vector<Stretch>& of_track : stretches_) {
            for (const Stretch& stretch : of_track) {
                streams.push_back(stretch.stream);
            }
        }
        // An hour at a time, so that little is held in memory.
        for (std::int64_t from_s = 1; from_s <= last_second_; from_s += 3600) {
            checkStop();
            for (const store::StoredSecond& second :
                 store::readSeconds(database_, streams, viewpoint_, from_s, from_s + 3600)) {
                fill_until(second.vitals.t_s);
                take({second.vitals, second.historical});
                ++next_s;
            }
        }
        fill_until(last_second_ + 1);
    }

    void beats(std::size_t track, const Take<Beat>& take) override {
        for (const Stretch& stretch : stretches_[track]) {
            std::optional<double> last_s;
            store::Query row = database_.query(
                "SELECT t_s, usable, follows_last FROM beats WHERE utc BETWEEN ? AND ? AND "
                "stream_id = ? ORDER BY t_s",
                stretch.first_utc - kBeatLagS, stretch.last_utc + kBeatLagS, stretch.stream.id);
            while (row.next()) {
                checkStop();
                Beat beat{row.real(0), row.integer(1) != 0};
                if (last_s && row.integer(2) != 0) {
                    beat.interval_ms = static_cast<float>(1000 * (beat.t_s - *last_s));
                }
                last_s = beat.t_s;
                take(beat);
            }
        }
    }

    void windows(std::size_t track, const Take<Window>& take) override {
        std::string sql =
            "SELECT start_s, end_s, coverage, reason, poincare_entropy_score, "
            "poincare_entropy_stressed, entropy_band_stressed";
        for (const auto& measure : kHrvMeasures) {
            sql += fmt::format(", {}", measure.name);
        }
        sql += " FROM windows WHERE session_id = ? AND stream_id = ? ORDER BY start_s";
        for (const Stretch& stretch : stretches_[track]) {
            for (store::Query row =
                     database_.query(sql, stretch.stream.session_id, stretch.stream.id);
                 row.next();) {
                take(windowOf(row));
            }
        }
    }

    void frames(std::size_t track, store::FrameRange range, const TakeFrame& take) override {
        const Track& whole = about.tracks[track];
        range.end = std::min(range.end, whole.frames);
        FrameFiller filler(whole.info.channel_count, range, take);
        for (const Stretch& stretch : stretches_[track]) {
            const std::uint64_t offset = offsetOf(stretch, whole);
            if (offset >= range.end) {
                break;
            }
            const std::size_t damaged =
                store::readBlocks(database_, stretch.stream,
                                  {range.begin - std::min(range.begin, offset), range.end - offset},
                                  [&](std::uint64_t first_frame, const Block& block) {
                                      checkStop();
                                      filler.seek(offset + first_frame);
                                      block.play(filler);
                                  });
            if (damaged > 0) {
                warn({"Some of the stored waveform is damaged, and is given as a gap.",
                      "Parte de la onda guardada está dañada y figura como un hueco."});
            }
        }
        filler.fillUntil(range.end);
    }

private:
    static Window windowOf(const store::Query& row) {
        constexpr int kFirstMeasure = 7;
        Window window{row.real(0), row.real(1), row.real(2),
                      fromName<Reason>(row.text(3)).value_or(Reason::None)};
        if (!row.isNull(5)) {
            window.verdicts = {row.realOrNull(4).value_or(kNotKnown), row.integer(5) != 0,
                               row.integer(6) != 0};
        }
        if (!row.isNull(kFirstMeasure)) {
            Hrv& hrv = window.hrv.emplace();
            int column = kFirstMeasure;
            for (const auto& measure : kHrvMeasures) {
                hrv.*measure.value = row.realOrNull(column++).value_or(kNotKnown);
            }
        }
        return window;
    }

    void checkStop() const {
        if (stop_.stop_requested()) {
            throw std::runtime_error("the export was stopped");
        }
    }

    store::Database& database_;
    store::Transaction snapshot_;
    std::stop_token stop_;
    store::Viewpoint viewpoint_;
    /// For each track.
    std::vector<std::vector<Stretch>> stretches_;
    std::int64_t last_second_ = 0;
};

}  // namespace

std::unique_ptr<Source> openSession(store::Database& database, store::Id id,
                                    const Options& options) {
    auto source = std::make_unique<SessionSource>(database, id, options);
    if (options.anonymous) {
        anonymise(source->about);
    }
    return source;
}

}  // namespace pulsegate::exports
