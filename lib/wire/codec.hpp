#pragma once

#include <type_traits>

#include "wire/messages.hpp"

namespace pulsegate::wire {

/// Every field is a varint. An optional one is 0 when absent, and otherwise one more than its
/// value.
class FieldWriter {
public:
    explicit FieldWriter(Writer& out) : out_(out) {}

    void operator()(const auto&... values) { (put(values), ...); }
    void require(bool /*condition*/) {}

private:
    void put(Bytes tail) { out_.bytes(tail); }
    void put(std::optional<std::uint16_t> value) { out_.varint(value ? *value + 1U : 0); }
    template <typename Number>
        requires std::is_scalar_v<Number>
    void put(Number value) {
        out_.varint(static_cast<std::uint64_t>(value));
    }

    Writer& out_;
};

class FieldReader {
public:
    explicit FieldReader(Reader& in) : in_(in) {}

    void operator()(auto&... values) { (get(values), ...); }
    void require(bool condition) { in_.require(condition); }

private:
    void get(Bytes& tail) { tail = in_.rest(); }
    void get(std::optional<std::uint16_t>& value) {
        if (const std::uint64_t code = in_.varint(0x10000); code != 0) {
            value = static_cast<std::uint16_t>(code - 1);
        }
    }
    /// An enum may come out with a value that has no name here: a later firmware's.
    template <typename Number>
    void get(Number& value) {
        if constexpr (std::is_enum_v<Number>) {
            value = static_cast<Number>(in_.varint(0xFF));
        } else {
            value = static_cast<Number>(in_.varint(std::numeric_limits<Number>::max()));
        }
    }

    Reader& in_;
};

using BodyBuffer = std::array<std::uint8_t, kMaxBodyBytes>;

/// The message's body, which lies in `buffer`.
template <typename Message>
Bytes encodeBody(Message message, BodyBuffer& buffer) {
    Writer out(buffer);
    FieldWriter field(out);
    message.fields(field);
    return out.ok() ? out.written() : Bytes{};
}

/// Absent if the body is short or out of range. Bytes after the known fields are ignored.
template <typename Message>
std::optional<Message> decodeBody(Bytes body) {
    Reader in(body);
    FieldReader field(in);
    Message message{};
    message.fields(field);
    return in.ok() ? std::optional(message) : std::nullopt;
}

/// The whole frame, which lies in `buffer`.
template <typename Message>
Bytes encode(const Message& message, std::uint32_t boot_id, FrameBuffer& buffer) {
    BodyBuffer body;
    return enframe(
        {kVersion, static_cast<std::uint8_t>(Message::kType), boot_id, encodeBody(message, body)},
        buffer);
}

/// Absent unless the packet is a well-formed message of this kind and version.
template <typename Message>
std::optional<Message> decode(const Packet& packet) {
    if (packet.version != kVersion || packet.type != static_cast<std::uint8_t>(Message::kType)) {
        return std::nullopt;
    }
    return decodeBody<Message>(packet.body);
}

}  // namespace pulsegate::wire
