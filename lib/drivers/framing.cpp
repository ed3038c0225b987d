#include "drivers/framing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/bytes.hpp"

namespace pulsegate::drivers {

bool mayBeginWith(Bytes head, std::initializer_list<std::uint8_t> prefix) {
    const Bytes known = head.first(std::min(head.size(), prefix.size()));
    return std::equal(known.begin(), known.end(), prefix.begin());
}

Match matchSyncBit(Bytes head, std::size_t length, bool set_in_first) {
    for (std::size_t i = 0; i < std::min(length, head.size()); ++i) {
        if (bit(head[i], 7) != ((i == 0) == set_in_first)) {
            return kNoMatch;
        }
    }
    return head.size() < length ? kIncomplete : Match{Match::Kind::Frame, length};
}

std::uint64_t boundedGap(double frames, double elapsed_s, double rate_hz) {
    constexpr double kDeliveryJitterS = 1;
    return static_cast<std::uint64_t>(
        std::ceil(std::min(frames, (elapsed_s + kDeliveryJitterS) * rate_hz)));
}

void FramedDriver::receive(Endpoint /*endpoint*/, Bytes bytes, double now_s, Host& host) {
    pending_.insert(pending_.end(), bytes.begin(), bytes.end());
    Bytes rest = pending_;
    std::size_t unreported = 0;
    while (!rest.empty()) {
        const Match found = next(rest);
        if (found.kind == Match::Kind::Incomplete) {
            break;
        }
        if (found.kind == Match::Kind::None) {
            ++unreported;
            ++dropped_since_frame_;
            rest = rest.subspan(1);
            continue;
        }
        if (unreported > 0) {
            host.dropped(std::exchange(unreported, 0));
        }
        if (dropped_since_frame_ > 0) {
            reportGap(now_s, host);
            interrupted();
            dropped_since_frame_ = 0;
        }
        if (found.kind == Match::Kind::Frame) {
            last_frame_s_ = now_s;
            decode(rest.first(found.length), now_s, host);
        } else {
            decodeAside(rest.first(found.length), host);
        }
        rest = rest.subspan(found.length);
    }
    if (unreported > 0) {
        host.dropped(unreported);
    }
    pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
}

void FramedDriver::dropPending(Host& host) {
    if (!pending_.empty()) {
        host.dropped(pending_.size());
        dropped_since_frame_ += pending_.size();
        pending_.clear();
        locked_ = false;
    }
}

void FramedDriver::restartFraming() {
    pending_.clear();
    locked_ = false;
    dropped_since_frame_ = 0;
    last_frame_s_.reset();
}

Match FramedDriver::next(Bytes head) {
    const Match first = framing_.match(head);
    if (locked_) {
        locked_ = first.kind != Match::Kind::None;
        return first;
    }
    Match ahead = first;
    for (std::size_t count = 1; ahead.kind == Match::Kind::Frame; ++count) {
        if (count >= framing_.frames_to_lock) {
            locked_ = true;
            return first;
        }
        head = head.subspan(ahead.length);
        ahead = head.empty() ? kIncomplete : framing_.match(head);
    }
    return ahead.kind == Match::Kind::Incomplete ? kIncomplete : kNoMatch;
}

void FramedDriver::reportGap(double now_s, Host& host) const {
    if (!last_frame_s_ || framing_.bytes_per_sample <= 0) {
        return;
    }
    const double frames = static_cast<double>(dropped_since_frame_) / framing_.bytes_per_sample;
    host.gap(boundedGap(frames, now_s - *last_frame_s_, framing_.rate_hz));
}

}  // namespace pulsegate::drivers
