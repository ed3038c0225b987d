// Preloaded into the daemon. In each attempt to connect Paho sleeps for 0.1 s once or twice, and
// polls for 1 s, which would make thousands of them take an hour.

// A fortified poll is an inline function, which could not be replaced.
#undef _FORTIFY_SOURCE

#include <poll.h>
#include <unistd.h>

#include <chrono>
#include <thread>

extern "C" int usleep(useconds_t useconds) {
    std::this_thread::sleep_for(std::chrono::microseconds(useconds / 100));
    return 0;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
extern "C" int poll(pollfd* files, nfds_t count, int timeout_ms) {
    constexpr int kPahosWaitMs = 1000;
    const long wait_ms = timeout_ms == kPahosWaitMs ? 5 : timeout_ms;
    const timespec wait{wait_ms / 1000, wait_ms % 1000 * 1'000'000};
    return ppoll(files, count, timeout_ms < 0 ? nullptr : &wait, nullptr);
}
