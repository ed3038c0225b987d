#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "types/block.hpp"

namespace pulsegate::store {

/// Lossless; docs/storage.md gives the layout. Compressing a second's worth does not pay.
std::vector<std::uint8_t> encodeBlock(const Block& block, bool compress);
/// Throws StoreError if the bytes are damaged.
Block decodeBlock(std::span<const std::uint8_t> bytes);

}  // namespace pulsegate::store
