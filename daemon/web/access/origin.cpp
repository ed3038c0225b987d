#include "web/access/origin.hpp"

#include <unistd.h>

#include <algorithm>
#include <climits>

#include "formats/strings.hpp"
#include "web/responses.hpp"

namespace pulsegate::web {

OriginCheck::OriginCheck(const config::Http& http)
    : names_(http.hosts), loopback_only_(config::isLoopbackAddress(http.ip)), tls_(http.usesTls()) {
    names_.emplace_back("localhost");
    std::array<char, HOST_NAME_MAX + 1> machine{};
    if (!loopback_only_ && gethostname(machine.data(), machine.size() - 1) == 0) {
        names_.push_back(formats::lowerCase(machine.data()));
        names_.push_back(names_.back() + ".local");
    }
}

bool OriginCheck::isOurs(std::string_view host) const {
    if (const std::size_t colon = host.find_last_not_of("0123456789");
        colon != std::string_view::npos && host[colon] == ':') {
        host = host.substr(0, colon);
    }
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    }
    const std::string name(host);
    // An address, unlike a name, cannot be made to point somewhere else.
    return std::ranges::find(names_, name) != names_.end() ||
           (loopback_only_ ? config::isLoopbackAddress(name) : config::isIpAddress(name));
}

void OriginCheck::check(const Request& request) const {
    const std::string host = formats::lowerCase(request.header("host"));
    if (!isOurs(host)) {
        throw Failure(403, "wrong_host",
                      "the station does not go by this name; add it to http.hosts");
    }
    // A proxy in front may speak TLS where we do not.
    const std::string origin = formats::lowerCase(request.header("origin"));
    const bool same_origin = !request.headers.contains("origin") || origin == "https://" + host ||
                             (!tls_ && origin == "http://" + host);
    // An image or a script on another site's page comes with no Origin. A link may lead here.
    const std::string_view site = request.header("sec-fetch-site");
    const bool embedded = (site == "cross-site" || site == "same-site") &&
                          request.header("sec-fetch-dest") != "document";
    if (!same_origin || embedded) {
        throw Failure(403, "wrong_origin", "the request comes from another site's page");
    }
}

}  // namespace pulsegate::web
