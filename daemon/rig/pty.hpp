#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "loop/descriptor.hpp"

namespace pulsegate::rig {

/// The device's end of a raw pseudo-terminal. Like a cable, it loses what nobody is there to read.
class Pty {
public:
    /// `link`, if not empty, is made a symbolic link to the port for as long as this lives.
    explicit Pty(std::filesystem::path link = {});
    ~Pty();
    Pty(const Pty&) = delete;
    Pty& operator=(const Pty&) = delete;

    const std::filesystem::path& path() const { return link_.empty() ? port_ : link_; }
    bool hostConnected() const;

    /// What the host has written; never waits.
    std::vector<std::uint8_t> read();
    /// Queued until flush().
    void write(std::span<const std::uint8_t> bytes);
    /// True if nothing is left to write.
    bool flush();

private:
    Descriptor master_;
    std::filesystem::path port_;
    std::filesystem::path link_;
    std::vector<std::uint8_t> unsent_;
};

}  // namespace pulsegate::rig
