#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>

namespace pulsegate::formats {

/// The bytes of a file. Every failure is a ReadError that names the file and the cause.
class InputFile {
public:
    explicit InputFile(std::filesystem::path path, std::uint64_t offset_bytes = 0);

    /// Fills less than the whole of `bytes` only at the end of the file.
    std::size_t read(std::span<char> bytes);
    const std::filesystem::path& path() const { return path_; }

private:
    struct Close {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    std::unique_ptr<std::FILE, Close> file_;
};

}  // namespace pulsegate::formats
