#pragma once

#include <cstdio>
#include <filesystem>

namespace pulsegate::formats {

/// TMPDIR, or else /var/tmp: /tmp is held in memory on Debian 13, and these files can be large.
std::filesystem::path temporaryFolder();

/// Opens a nameless file in that folder for writing and reading, or throws std::system_error.
std::FILE* openTemporaryFile();

}  // namespace pulsegate::formats
