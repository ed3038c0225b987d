#include "mqtt/paho_sockets.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <charconv>
#include <filesystem>
#include <vector>

namespace pulsegate::mqtt {
namespace {

/// -1 if there is none.
int leadingNumber(std::string_view text) {
    int number = -1;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

/// 0 for anything but a connected internet socket.
int peerPort(int descriptor) {
    // The port lies at the same place in the addresses of both families.
    sockaddr_in6 peer{};
    socklen_t size = sizeof(peer);
    const bool connected = getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &size) == 0;
    const bool internet = peer.sin6_family == AF_INET || peer.sin6_family == AF_INET6;
    return connected && internet ? ntohs(peer.sin6_port) : 0;
}

std::vector<int> socketsTo(std::string_view url) {
    const int port = leadingNumber(url.substr(url.rfind(':') + 1));
    std::vector<int> sockets;
    std::error_code error;
    for (std::filesystem::directory_iterator file("/proc/self/fd", error), end; file != end;
         file.increment(error)) {
        if (const int descriptor = leadingNumber(file->path().filename().native());
            peerPort(descriptor) == port) {
            sockets.push_back(descriptor);
        }
    }
    return sockets;
}

}  // namespace

void sendWithoutDelay(std::string_view url) {
    for (const int descriptor : socketsTo(url)) {
        const int on = 1;
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    }
}

void stopSending(std::string_view url) {
    for (const int descriptor : socketsTo(url)) {
        shutdown(descriptor, SHUT_WR);
    }
}

}  // namespace pulsegate::mqtt
