#pragma once

#include "boards/qemu/semihosting.hpp"

// Files in the emulator's working folder stand in for the chips that it lacks.

namespace pulsegate::firmware {

/// sensor.bin holds red and infrared in turn, as little-endian 32-bit counts. At its end the sensor
/// fails.
class FileSensor final : public LightSensor {
public:
    /// A recording's LEDs cannot be adjusted, and its scale is not known.
    Traits traits() const override {
        return {.full_scale_count = std::numeric_limits<std::int32_t>::max(), .dark_count = 1};
    }
    bool start() override { return !ended(); }
    void stop() override {}
    bool setDrive(Light /*steps*/) override { return true; }

    std::optional<Batch> read() override {
        if (!file_.read(offset_, {reinterpret_cast<std::uint8_t*>(&sample_), sizeof(sample_)})) {
            return std::nullopt;
        }
        offset_ += sizeof(sample_);
        return Batch{{&sample_, 1}};
    }

private:
    bool ended() const { return offset_ + sizeof(sample_) > file_.sizeBytes(); }

    semihosting::File file_{"sensor.bin", semihosting::File::Mode::Read};
    std::uint32_t offset_ = 0;
    Light sample_;
};

/// flash.bin is the log's chip, and outlasts the emulator.
class FileFlash final : public Flash {
public:
    std::uint32_t sizeBytes() const override { return file_.sizeBytes(); }
    bool ready() override { return true; }

    bool read(std::uint32_t address, std::span<std::uint8_t> into) override {
        return file_.read(address, into);
    }

    bool program(std::uint32_t address, Bytes bytes) override {
        std::array<std::uint8_t, kPageBytes> page{};
        const auto cells = std::span(page).first(bytes.size());
        const bool ok = file_.read(address, cells);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            cells[i] &= bytes[i];
        }
        return ok && file_.write(address, cells);
    }

    bool beginErase(std::uint32_t address) override {
        std::array<std::uint8_t, kPageBytes> blank{};
        blank.fill(0xFF);
        bool ok = true;
        for (std::uint32_t offset = 0; offset < kSectorBytes; offset += kPageBytes) {
            ok = ok && file_.write(address + offset, blank);
        }
        return ok;
    }

private:
    semihosting::File file_{"flash.bin", semihosting::File::Mode::Update};
};

}  // namespace pulsegate::firmware
