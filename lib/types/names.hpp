#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

namespace pulsegate {

/// The names of an enum's values, in order, as JSON, SQL and the configuration spell them.
/// Each enum specialises this with a std::array of std::string_view.
template <typename Enum>
inline constexpr std::nullptr_t kNames = nullptr;

template <typename Enum>
constexpr std::size_t indexOf(Enum value) {
    return static_cast<std::size_t>(value);
}

template <typename Enum>
constexpr std::string_view nameOf(Enum value) {
    return kNames<Enum>[indexOf(value)];
}

template <typename Row, std::size_t Size, typename Value>
constexpr std::array<Value, Size> columnOf(const std::array<Row, Size>& table,
                                           Value Row::* member) {
    std::array<Value, Size> column{};
    for (std::size_t i = 0; i < Size; ++i) {
        column[i] = table[i].*member;
    }
    return column;
}

/// Whether a table has a row for each value of an enum that ends in `Count`, in the same order.
template <typename Row, std::size_t Size, typename Enum>
constexpr bool followsEnum(const std::array<Row, Size>& table, Enum Row::* member) {
    for (std::size_t i = 0; i < Size; ++i) {
        if (indexOf(table[i].*member) != i) {
            return false;
        }
    }
    return Size == indexOf(Enum::Count);
}

template <typename Enum>
constexpr std::optional<Enum> fromName(std::string_view name) {
    for (std::size_t i = 0; i < kNames<Enum>.size(); ++i) {
        if (kNames<Enum>[i] == name) {
            return static_cast<Enum>(i);
        }
    }
    return std::nullopt;
}

}  // namespace pulsegate
