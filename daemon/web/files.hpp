#pragma once

#include <filesystem>
#include <optional>

#include "web/http/message.hpp"

namespace pulsegate::web {

/// Where the ward screen's files are, going by where the program is.
std::filesystem::path screenFolder();

struct ScreenFilesFault {
    std::string text;
    std::string remedy;
    /// The files may be there, but not for this user.
    bool forbidden = false;
};

/// Why the ward screen cannot be served, if it cannot.
std::optional<ScreenFilesFault> screenFilesFault();

/// Reads the disk. Throws Failure for a path that is no file of the screen's.
Response screenFile(const std::filesystem::path& folder, const std::vector<std::string>& path);

}  // namespace pulsegate::web
