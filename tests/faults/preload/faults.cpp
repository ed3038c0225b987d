// Preloaded into the daemon. A fault lasts while a file of its name is in the folder $FAULTS.

#include <dlfcn.h>
#include <linux/magic.h>
#include <sys/statfs.h>
#include <sys/timex.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>

namespace {

std::string flagOf(const char* fault) {
    return std::string(std::getenv("FAULTS")) + "/" + fault;
}

bool holds(const char* fault) {
    return access(flagOf(fault).c_str(), F_OK) == 0;
}

template <typename Function>
Function* original(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// SQLite writes with this call alone, and the log never does.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
extern "C" ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t offset) {
    while (holds("stalled")) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    if (const bool full = holds("full"); full || holds("read-only")) {
        errno = full ? ENOSPC : EROFS;
        return -1;
    }
    return original<decltype(pwrite64)>("pwrite64")(file, bytes, size, offset);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): as above
extern "C" int statfs(const char* path, struct statfs* disk) {
    if (!holds("short")) {
        return original<int(const char*, struct statfs*)>("statfs")(path, disk);
    }
    *disk = {.f_type = EXT4_SUPER_MAGIC, .f_bsize = 4000, .f_bavail = 10'000};
    return 0;
}

extern "C" int adjtimex(timex* /*clock*/) {
    return holds("time-server") ? TIME_OK : TIME_ERROR;
}

// Not clock_gettime: the kernel would still time the libraries' waits by the true date.
std::chrono::system_clock::time_point std::chrono::system_clock::now() noexcept {
    timespec date{};
    clock_gettime(CLOCK_REALTIME, &date);
    long step_s = 0;
    std::ifstream(flagOf("date-step")) >> step_s;
    return time_point(seconds(date.tv_sec + step_s) + nanoseconds(date.tv_nsec));
}
