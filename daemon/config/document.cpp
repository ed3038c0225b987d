#include "config/document.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>

#include "errors.hpp"

namespace pulsegate::config {
namespace {

constexpr std::size_t kMaxFileBytes = 4 << 20;

std::string readText(const std::filesystem::path& file) {
    std::ifstream stream(file, std::ios::binary);
    if (!stream || std::filesystem::is_directory(file)) {
        throw UsageError(fmt::format("{}: cannot read the configuration: {}", file.string(),
                                     std::strerror(stream ? EISDIR : errno)));
    }
    std::string text;
    std::array<char, 4096> piece{};
    while (stream.read(piece.data(), piece.size()).gcount() > 0) {
        text.append(piece.data(), stream.gcount());
        if (text.size() > kMaxFileBytes) {
            throw UsageError(fmt::format("{}: over 4 MB, so not a configuration", file.string()));
        }
    }
    return text;
}

std::vector<std::string> splitKey(std::string_view key) {
    std::vector<std::string> parts(1);
    bool quoted = false;
    for (const char letter : key) {
        if (letter == '"') {
            quoted = !quoted;
        } else if (!quoted && (letter == '.' || letter == '[')) {
            parts.emplace_back();
        } else if (quoted || (letter != ']' && letter != ' ')) {
            parts.back() += letter;
        }
    }
    return parts;
}

toml::node& child(toml::node& parent, const std::string& part, std::string_view key) {
    if (toml::table* table = parent.as_table()) {
        return table->emplace<toml::table>(part).first->second;
    }
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), index);
    toml::array* list = parent.as_array();
    if (list == nullptr || error != std::errc() || *end != '\0' || index >= list->size()) {
        throw UsageError(fmt::format(
            "--set: {}: the configuration has no \"{}\" there; devices count from device[0]", key,
            part));
    }
    return (*list)[index];
}

}  // namespace

toml::table readDocument(const std::filesystem::path& file) {
    try {
        return toml::parse(readText(file), file.string());
    } catch (const toml::parse_error& error) {
        const auto place = error.source().begin;
        throw UsageError(fmt::format("{}:{}:{}: {}", file.string(), place.line, place.column,
                                     error.description()));
    }
}

void applyOverride(toml::table& document, std::string_view assignment) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos || equals == 0) {
        throw UsageError(fmt::format("--set: \"{}\" must have the form KEY=VALUE", assignment));
    }
    const std::string_view key = assignment.substr(0, equals);
    const std::string_view value = assignment.substr(equals + 1);
    const auto parts = splitKey(key);
    toml::node* parent = &document;
    for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
        parent = &child(*parent, parts[i], key);
    }
    toml::table* table = parent->as_table();
    if (table == nullptr) {
        throw UsageError(
            fmt::format("--set: {}: what comes before \"{}\" is not a section; "
                        "a device's key is written device[0].KEY",
                        key, parts.back()));
    }
    try {
        if (value.find_first_of("[\"'") == 0) {
            table->insert_or_assign(parts.back(),
                                    *toml::parse(fmt::format("v={}", value)).get("v"));
            return;
        }
    } catch (const toml::parse_error&) {
        // Such as the address [::1]:8080, which is text after all.
    }
    table->insert_or_assign(parts.back(), std::string(value));
}

}  // namespace pulsegate::config
