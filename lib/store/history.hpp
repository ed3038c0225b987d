#pragma once

#include <array>
#include <limits>

#include "store/read.hpp"
#include "store/seconds.hpp"
#include "types/vital_signs.hpp"

// Queries for looking back. Each bounds its result. Call them within a transaction.
namespace pulsegate::store::history {

/// The newest of more items than were asked for, if `truncated`.
template <typename Item>
struct Page {
    std::vector<Item> items;
    bool truncated = false;
};

struct Search {
    /// Part of a name, code or bed, in any case and with or without accents; or a session's id.
    std::string text;
    std::optional<std::string> bed;
    std::optional<double> from_utc;
    std::optional<double> to_utc;
    std::optional<Id> before_id;
    std::size_t limit = 100;
};

/// Newest first.
Page<Session> findSessions(Database& database, const Search& search);

struct StoredAlarm {
    std::string id;
    std::optional<double> t_s;
    std::string condition;
    std::string priority;
    std::optional<double> value;
    std::optional<double> limit;
    double raised_utc = 0;
    std::optional<double> acknowledged_utc;
    std::optional<double> cleared_utc;
    bool historical = false;
    std::optional<double> worst_value;
    std::optional<double> latched_utc;
};

// Each of these is oldest first.
Page<StoredAlarm> alarms(Database& database, Id session_id, std::size_t limit);
Page<Measured> measurements(Database& database, Id session_id, std::size_t limit);
Page<Audit> audit(Database& database, Id session_id, std::size_t limit);
/// The limit is for each kind and device, so that frequent kinds crowd out no others.
Page<Finding> findings(Database& database, Id session_id, std::size_t limit);

/// On the session's clock. The end is not part of it.
struct Span {
    double from_s = 0;
    double to_s = 0;
};

struct StreamWindow {
    Id stream_id = 0;
    Window window;
};

/// Those that end in the span or with it, oldest first.
Page<StreamWindow> windows(Database& database, std::span<const Stream> streams, Span span,
                           std::size_t limit);

struct Spread {
    std::int64_t count = 0;
    double sum = 0;
    double min = std::numeric_limits<double>::infinity();
    double max = -std::numeric_limits<double>::infinity();
};

struct Trend {
    std::int64_t from_s = 0;
    std::int64_t step_s = 1;
    /// Each has a spread for each of kTrendedSigns.
    std::vector<std::array<Spread, kTrendedSigns.size()>> steps;
};

/// How many steps cover the length.
constexpr std::int64_t stepsFor(std::int64_t length, std::int64_t step) {
    return (length + step - 1) / step;
}

/// Sums up the seconds of readSeconds() in at most `max_steps` steps, which cover the span.
Trend trend(Database& database, std::span<const Stream> streams, Span span, std::size_t max_steps,
            Viewpoint viewpoint = Viewpoint::Bed);

std::vector<Beat> beats(Database& database, const Stream& stream, Span span);

struct Wave {
    /// Both are kMissingCount in a step with no sample.
    struct Extremes {
        std::int32_t min = kMissingCount;
        std::int32_t max = kMissingCount;
    };

    std::uint64_t first_frame = 0;
    std::uint64_t frames_per_step = 1;
    /// Empty if the stream has nothing in the span.
    std::vector<std::vector<Extremes>> channels;
    std::size_t damaged_blocks = 0;
};

Wave wave(Database& database, const Stream& stream, Span span, std::size_t max_steps);

}  // namespace pulsegate::store::history
