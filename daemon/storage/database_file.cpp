#include "storage/database_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <system_error>

namespace pulsegate::storage {

namespace fs = std::filesystem;

Descriptor lockDatabase(const fs::path& file) {
    std::error_code ignored;
    fs::create_directories(file.parent_path(), ignored);
    // A file of its own: closing any other descriptor of the database would drop SQLite's locks.
    const std::string name = fs::weakly_canonical(file).string() + ".lock";
    Descriptor lock(::open(name.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0640));
    if (!lock.valid()) {
        throw std::system_error(errno, std::generic_category(),
                                fmt::format("cannot write in {}", file.parent_path().string()));
    }
    if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
        throw std::runtime_error(fmt::format(
            "{}: another Pulsegate is already running on this database", file.string()));
    }
    return lock;
}

fs::path setAside(const fs::path& file) {
    const std::string from = fs::weakly_canonical(file);
    std::string to;
    for (int number = 1; to.empty() || fs::exists(to); ++number) {
        to = fmt::format("{}.corrupt-{}", from, number);
    }
    for (const char* suffix : {"-wal", "-shm", ""}) {
        if (fs::exists(from + suffix)) {
            fs::rename(from + suffix, to + suffix);
        }
    }
    return to;
}

}  // namespace pulsegate::storage
