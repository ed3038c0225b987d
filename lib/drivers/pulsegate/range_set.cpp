#include "drivers/pulsegate/range_set.hpp"

#include <algorithm>

namespace pulsegate::drivers {

void RangeSet::add(wire::Range range) {
    if (range.count == 0) {
        return;
    }
    std::uint32_t first = range.first;
    std::uint32_t end = range.end();
    auto run = runs_.upper_bound(first);
    if (run != runs_.begin() && std::prev(run)->second >= first) {
        first = (--run)->first;
    }
    for (; run != runs_.end() && run->first <= end; run = runs_.erase(run)) {
        end = std::max(end, run->second);
    }
    runs_[first] = end;
}

std::uint32_t RangeSet::nextOutside(std::uint32_t from) const {
    const auto after = runs_.upper_bound(from);
    return after == runs_.begin() ? from : std::max(from, std::prev(after)->second);
}

wire::Range RangeSet::firstHole(wire::Range range) const {
    const std::uint32_t first = std::min(nextOutside(range.first), range.end());
    const auto after = runs_.upper_bound(first);
    return {first,
            (after == runs_.end() ? range.end() : std::min(after->first, range.end())) - first};
}

}  // namespace pulsegate::drivers
