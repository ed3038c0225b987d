#include "config/given.hpp"

#include <fmt/format.h>

namespace pulsegate::config {

using formats::Json;

// JSON's plain values and lists are TOML's too.
std::string inlineTable(const Json& object) {
    std::vector<std::string> pairs;
    for (const auto& entry : object.items()) {
        const Json& value = entry.value();
        pairs.push_back(
            fmt::format("{} = {}", formats::toText(entry.key()),
                        value.is_object() ? inlineTable(value) : formats::toText(value)));
    }
    return fmt::format("{{{}}}", fmt::join(pairs, ", "));
}

}  // namespace pulsegate::config
