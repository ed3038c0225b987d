#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <optional>

namespace pulsegate::firmware {

/// A queue between one producer and one consumer, either of which may be an interrupt.
template <typename T, std::size_t Capacity>
class Ring {
    static_assert(std::has_single_bit(Capacity), "the counters wrap");

public:
    /// False if it is full: the new item is the one that is lost.
    bool push(const T& item) {
        if (room() == 0) {
            return false;
        }
        items_[pushed_ % Capacity] = item;
        ++pushed_;
        return true;
    }

    std::optional<T> pop() {
        if (size() == 0) {
            return std::nullopt;
        }
        const T item = items_[popped_ % Capacity];
        ++popped_;
        return item;
    }

    std::size_t size() const { return pushed_ - popped_; }
    std::size_t room() const { return Capacity - size(); }

private:
    std::array<T, Capacity> items_{};
    std::atomic<std::size_t> pushed_ = 0;
    std::atomic<std::size_t> popped_ = 0;
};

}  // namespace pulsegate::firmware
