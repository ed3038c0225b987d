#pragma once

#include <algorithm>
#include <vector>

#include "core/hardware.hpp"

namespace pulsegate::firmware {

class MemoryFlash : public Flash {
public:
    explicit MemoryFlash(std::uint32_t size_bytes) : cells(size_bytes, 0xFF) {}

    std::uint32_t sizeBytes() const override { return static_cast<std::uint32_t>(cells.size()); }
    bool ready() override { return true; }

    bool read(std::uint32_t address, std::span<std::uint8_t> into) override {
        std::copy_n(cells.begin() + address, into.size(), into.begin());
        return true;
    }

    bool program(std::uint32_t address, Bytes bytes) override {
        for (const std::uint8_t byte : bytes) {
            cells[address++] &= byte;
        }
        return true;
    }

    bool beginErase(std::uint32_t address) override {
        std::fill_n(cells.begin() + address, kSectorBytes, 0xFF);
        return true;
    }

    std::vector<std::uint8_t> cells;
};

}  // namespace pulsegate::firmware
