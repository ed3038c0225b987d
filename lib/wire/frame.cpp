#include "wire/frame.hpp"

#include <utility>

namespace pulsegate::wire {
namespace {

constexpr std::size_t kCrcBytes = 4;

}  // namespace

Bytes enframe(const Packet& packet, FrameBuffer& buffer) {
    Writer plain({&buffer[2], kMaxBodyBytes + kEnvelopeBytes});
    plain.byte(packet.version);
    plain.byte(packet.type);
    plain.fixed(packet.boot_id, 4);
    plain.bytes(packet.body);
    plain.fixed(crc32(plain.written()), kCrcBytes);
    if (!plain.ok()) {
        return {};
    }
    // Stuffing in place: each zero becomes the distance to the next.
    const std::size_t end = 2 + plain.written().size();
    buffer[0] = buffer[1] = buffer[end] = 0;
    for (std::size_t i = end - 1, next_zero = end; i > 0; --i) {
        if (buffer[i] == 0) {
            buffer[i] = static_cast<std::uint8_t>(next_zero - i);
            next_zero = i;
        }
    }
    return std::span(buffer).first(end + 1);
}

std::optional<Packet> Deframer::push(std::uint8_t byte) {
    if (byte != 0) {
        if (size_ < held_.size()) {
            held_[size_] = byte;
        } else {
            // Counted at once, so that a stream with no delimiter at all is noticed.
            dropped_ += size_ == held_.size() ? size_ + 1 : 1;
        }
        size_ += size_ <= held_.size() ? 1 : 0;
        return std::nullopt;
    }
    const std::size_t size = std::exchange(size_, 0);
    if (size > held_.size()) {
        return std::nullopt;
    }
    const auto packet = unstuff(size);
    dropped_ += packet ? 0 : size;
    return packet;
}

std::optional<Packet> Deframer::unstuff(std::size_t size) {
    if (size <= kEnvelopeBytes) {
        return std::nullopt;
    }
    std::size_t zero = 0;
    while (zero < size) {
        zero += std::exchange(held_[zero], 0);
    }
    const Bytes plain = std::span(held_).subspan(1, size - 1);
    const Bytes checked = plain.first(plain.size() - kCrcBytes);
    if (zero != size || Reader(plain.last(kCrcBytes)).fixed(kCrcBytes) != crc32(checked)) {
        return std::nullopt;
    }
    Reader reader(checked);
    return Packet{reader.byte(), reader.byte(), static_cast<std::uint32_t>(reader.fixed(4)),
                  reader.rest()};
}

std::size_t Deframer::takeDropped() {
    return std::exchange(dropped_, 0);
}

}  // namespace pulsegate::wire
