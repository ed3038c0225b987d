#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>
#include <system_error>
#include <type_traits>

#include "formats/temporary.hpp"

namespace pulsegate::exports {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

inline void require(bool done, const char* otherwise) {
    if (!done) {
        throw std::system_error(errno, std::generic_category(), otherwise);
    }
}

/// Every failure to write throws, the last one from `close`.
class TextFile {
public:
    explicit TextFile(const std::filesystem::path& path)
        : file_(std::fopen(path.c_str(), "wbe"), std::fclose) {
        require(file_ != nullptr, kFailure);
    }
    void put(std::string_view text) {
        require(std::fwrite(text.data(), 1, text.size(), file_.get()) == text.size(), kFailure);
    }
    void close() { require(std::fclose(file_.release()) == 0, kFailure); }

private:
    static constexpr const char* kFailure = "cannot write the output";
    File file_;
};

/// A list of any length, kept in a temporary file.
template <typename Value>
    requires std::is_trivially_copyable_v<Value>
class Spool {
public:
    Spool() : file_(formats::openTemporaryFile(), std::fclose) {}

    void add(const Value& value) {
        require(std::fwrite(&value, sizeof value, 1, file_.get()) == 1, kFailure);
    }
    /// Ends the adding, and makes `next` start from the first value.
    void rewind() { require(std::fseek(file_.get(), 0, SEEK_SET) == 0, kFailure); }
    std::optional<Value> next() {
        Value value{};
        const bool read = std::fread(&value, sizeof value, 1, file_.get()) == 1;
        require(std::ferror(file_.get()) == 0, kFailure);
        return read ? std::optional(value) : std::nullopt;
    }

private:
    static constexpr const char* kFailure = "cannot use a temporary file";
    File file_;
};

}  // namespace pulsegate::exports
