#include "formats/wfdb/packing.hpp"

#include <algorithm>
#include <array>

namespace pulsegate::formats::wfdb {
namespace {

/// The low `Bits` bits as a two's-complement number.
template <int Bits>
constexpr std::int32_t signedBits(std::uint32_t word) {
    return static_cast<std::int32_t>(word << (32 - Bits)) >> (32 - Bits);
}

/// Takes a group of bytes, read as a little-endian word, apart.
template <int Format>
void unpackGroup(std::uint32_t word, std::int32_t* samples) {
    if constexpr (Format == 61) {
        samples[0] = signedBits<16>(word << 8 | word >> 8);
    } else if constexpr (Format == 80) {
        samples[0] = static_cast<std::int32_t>(word) - 128;
    } else if constexpr (Format == 160) {
        samples[0] = static_cast<std::int32_t>(word) - 32768;
    } else if constexpr (Format == 212) {
        samples[0] = signedBits<12>(word);
        samples[1] = signedBits<12>((word >> 4 & 0xF00U) | word >> 16);
    } else if constexpr (Format == 310) {
        samples[0] = signedBits<10>(word >> 1);
        samples[1] = signedBits<10>(word >> 17);
        samples[2] = signedBits<10>((word >> 11 & 0x1FU) | (word >> 27) << 5);
    } else if constexpr (Format == 311) {
        samples[0] = signedBits<10>(word);
        samples[1] = signedBits<10>(word >> 10);
        samples[2] = signedBits<10>(word >> 20);
    } else {
        samples[0] = signedBits<Format>(word);
    }
}

template <int Format, std::size_t Bytes, std::size_t Samples = 1>
constexpr Packing packing(std::optional<std::int32_t> invalid) {
    return {Format, Bytes, Samples, invalid,
            [](std::span<const char> bytes, std::int32_t* samples) {
                for (std::size_t at = 0; at < bytes.size(); at += Bytes, samples += Samples) {
                    std::uint32_t word = 0;
                    for (std::size_t i = 0; i < Bytes; ++i) {
                        word |= std::uint32_t{static_cast<unsigned char>(bytes[at + i])} << (8 * i);
                    }
                    unpackGroup<Format>(word, samples);
                }
            }};
}

constexpr std::array kPackings = {
    packing<8, 1>(std::nullopt), packing<16, 2>(-32768),    packing<24, 3>(-8388608),
    packing<32, 4>(INT32_MIN),   packing<61, 2>(-32768),    packing<80, 1>(-128),
    packing<160, 2>(-32768),     packing<212, 3, 2>(-2048), packing<310, 4, 3>(-512),
    packing<311, 4, 3>(-512),
};

}  // namespace

std::size_t Packing::samplesIn(std::size_t bytes) const {
    const std::size_t spare_bytes = bytes % group_bytes;
    // The second sample of format 310 reaches into the last byte of its group.
    const std::size_t spare_samples =
        format == 310 ? spare_bytes / 2 : spare_bytes * group_samples / group_bytes;
    return bytes / group_bytes * group_samples + spare_samples;
}

const Packing* packingOf(int format) {
    const auto* found = std::ranges::find(kPackings, format, &Packing::format);
    return found == kPackings.end() ? nullptr : found;
}

}  // namespace pulsegate::formats::wfdb
