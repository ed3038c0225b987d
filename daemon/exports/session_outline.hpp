#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "exports/source.hpp"

namespace pulsegate::exports {

/// A stream, and where its rows lie in the tables that are keyed by date.
struct Stretch {
    store::Stream stream;
    std::uint64_t frames = 0;
    std::int64_t first_utc = 0;
    std::int64_t last_utc = 0;
};

/// The frame of `track` at which a stretch of it begins.
std::uint64_t offsetOf(const Stretch& stretch, const Track& track);

/// What a stored session is, and where its long lists are to be found.
struct SessionOutline {
    About about;
    /// For each track.
    std::vector<std::vector<Stretch>> stretches;
    /// The last for which any device has vitals.
    std::int64_t last_second = 0;
};

/// With a `device`, of that one alone. Throws NotFound. Call it within a transaction.
SessionOutline readOutline(store::Database& database, store::Id id,
                           const std::optional<std::string>& device);

}  // namespace pulsegate::exports
