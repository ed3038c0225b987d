#include "formats/temporary.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace pulsegate::formats {

std::filesystem::path temporaryFolder() {
    if (const char* chosen = std::getenv("TMPDIR"); chosen != nullptr && *chosen != '\0') {
        return chosen;
    }
    // A container may have no other folder than /tmp to write in.
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

std::FILE* openTemporaryFile() {
    const std::filesystem::path folder = temporaryFolder();
    std::string name = folder / "pulsegate-XXXXXX";
    const int descriptor = mkostemp(name.data(), O_CLOEXEC);
    std::FILE* file = descriptor >= 0 ? fdopen(descriptor, "w+b") : nullptr;
    if (file == nullptr) {
        const int cause = errno;
        throw std::system_error(
            cause, std::generic_category(),
            "cannot make a temporary file in " + folder.string() + ", which TMPDIR chooses");
    }
    unlink(name.c_str());
    return file;
}

}  // namespace pulsegate::formats
