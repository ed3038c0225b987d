#include "mqtt/untrusted.hpp"

namespace pulsegate::mqtt {
namespace {

constexpr int kMaxLevels = 8;
constexpr int kMaxKeys = 1024;

/// Before parsing: copying JSON recurses on its depth, and keeping keys in order is quadratic.
bool isModest(std::string_view payload) {
    int levels = 0;
    int keys = 0;
    bool in_text = false;
    for (std::size_t i = 0; i < payload.size() && levels <= kMaxLevels; ++i) {
        const char byte = payload[i];
        if (byte == '"') {
            in_text = !in_text;
        } else if (in_text) {
            i += static_cast<std::size_t>(byte == '\\');
        } else {
            levels += static_cast<int>(byte == '{' || byte == '[');
            levels -= static_cast<int>(byte == '}' || byte == ']');
            keys += static_cast<int>(byte == ':');
        }
    }
    return levels <= kMaxLevels && keys <= kMaxKeys;
}

}  // namespace

std::optional<formats::Json> parseObject(std::string_view payload, std::size_t max_bytes) {
    if (payload.size() > max_bytes || !isModest(payload)) {
        return std::nullopt;
    }
    auto json = formats::tryFromText(payload);
    if (!json.is_object()) {
        return std::nullopt;
    }
    return std::make_optional(std::move(json));
}

const formats::Json& member(const formats::Json& object, std::string_view key) {
    static const formats::Json none;
    const auto found = object.find(key);
    return found == object.end() ? none : *found;
}

}  // namespace pulsegate::mqtt
