#include "exports/draft.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <random>

#include "exports/files.hpp"
#include "formats/temporary.hpp"

namespace pulsegate::exports {
namespace {

namespace fs = std::filesystem;

fs::path hiddenNameIn(const fs::path& folder) {
    return folder / fmt::format(".pulsegate-{:08x}.part", std::random_device{}());
}

/// Through any link, so that the link stays one.
fs::path resolved(const fs::path& target) {
    return fs::weakly_canonical(fs::absolute(target));
}

}  // namespace

bool isStream(const fs::path& target) {
    return target.empty() || target == "/dev/stdout" || fs::is_other(target);
}

Draft::Draft(const fs::path& target) {
    const bool stream = isStream(target);
    const fs::path folder = stream ? formats::temporaryFolder() : resolved(target).parent_path();
    // It holds what the database does, so no more people may read it.
    const mode_t mode = stream ? 0600 : 0640;
    file_ = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
    if (file_ < 0) {
        // A memory stick's FAT has no nameless files.
        name_ = hiddenNameIn(folder);
        file_ = ::open(name_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
    }
    if (file_ < 0) {
        const int cause = errno;
        throw std::system_error(cause, std::generic_category(),
                                "cannot write in " + folder.string());
    }
}

Draft::~Draft() {
    ::close(file_);
    if (!name_.empty()) {
        ::unlink(name_.c_str());
    }
}

fs::path Draft::path() const {
    return name_.empty() ? fs::path(fmt::format("/proc/self/fd/{}", file_)) : name_;
}

void Draft::copyTo(const fs::path& target) const {
    constexpr const char* kFailure = "cannot write the output";
    const bool standard = target.empty() || target == "/dev/stdout";
    const File opened(standard ? nullptr : std::fopen(target.c_str(), "wbe"), std::fclose);
    std::FILE* out = standard ? stdout : opened.get();
    require(out != nullptr, kFailure);
    std::array<char, 1 << 16> piece{};
    while (const ssize_t size = ::read(file_, piece.data(), piece.size())) {
        require(size > 0 && std::fwrite(piece.data(), size, 1, out) == 1, kFailure);
    }
    require(std::fflush(out) == 0, kFailure);
}

void Draft::keepAs(const fs::path& target) {
    if (isStream(target)) {
        copyTo(target);
        return;
    }
    const fs::path place = resolved(target);
    const std::string failure = "cannot write " + target.string();
    if (struct stat replaced{}; ::stat(place.c_str(), &replaced) == 0) {
        ::fchmod(file_, replaced.st_mode & 0777);
    }
    require(::fsync(file_) == 0, failure.c_str());
    if (name_.empty()) {
        const fs::path hidden = hiddenNameIn(place.parent_path());
        require(
            ::linkat(AT_FDCWD, path().c_str(), AT_FDCWD, hidden.c_str(), AT_SYMLINK_FOLLOW) == 0,
            failure.c_str());
        name_ = hidden;
    }
    require(::rename(name_.c_str(), place.c_str()) == 0, failure.c_str());
    name_.clear();
}

}  // namespace pulsegate::exports
