#pragma once

#include <cstdint>
#include <map>

#include "wire/messages.hpp"

namespace pulsegate::drivers {

/// A set of sequence numbers that are mostly consecutive.
class RangeSet {
public:
    void add(wire::Range range);
    /// The first number from `from` on that is not in the set.
    std::uint32_t nextOutside(std::uint32_t from) const;
    /// The first run within `range` that is not in the set; empty if there is none.
    wire::Range firstHole(wire::Range range) const;
    bool contains(std::uint32_t number) const { return nextOutside(number) != number; }

private:
    /// From each run's first number to its end. Runs never touch.
    std::map<std::uint32_t, std::uint32_t> runs_;
};

}  // namespace pulsegate::drivers
