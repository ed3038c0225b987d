#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace pulsegate {

/// The names of an enum's values, in order, as JSON, SQL and the configuration spell them.
/// Each enum specialises this with a std::array of std::string_view.
template <typename Enum>
inline constexpr std::nullptr_t kNames = nullptr;

template <typename Enum>
constexpr std::string_view nameOf(Enum value) {
    return kNames<Enum>[static_cast<std::size_t>(value)];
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
