#pragma once

#include <string_view>

#include "core/hardware.hpp"

namespace pulsegate::firmware::semihosting {

/// A file of the machine that runs the emulator.
class File {
public:
    enum class Mode : std::uint8_t { Read = 1, Update = 3 };

    /// `name` is a literal: the emulator needs its closing NUL.
    File(std::string_view name, Mode mode);

    /// 0 if it could not be opened.
    std::uint32_t sizeBytes() const;
    /// Each is true only if it moved every byte.
    bool read(std::uint32_t offset, std::span<std::uint8_t> into) const;
    bool write(std::uint32_t offset, Bytes bytes) const;

private:
    bool move(std::uintptr_t operation, std::uint32_t offset, Bytes bytes) const;

    std::uintptr_t handle_;
};

/// The number in an argument such as `speed=4`.
std::optional<std::uint32_t> argument(std::string_view key_and_sign);
/// Writes a line such as `arena_bytes=100` to the emulator's standard error.
void report(std::string_view key_and_sign, std::size_t value);
/// Differs from run to run.
std::uint32_t timeNoise();
[[noreturn]] void exit(std::uint32_t status);

}  // namespace pulsegate::firmware::semihosting
