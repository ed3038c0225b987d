#include "chips/max3010x.hpp"

#include <algorithm>
#include <utility>

namespace pulsegate::firmware {

struct Max3010x::Chip {
    std::uint8_t part_id;
    /// The write pointer; the overflow count, the read pointer and the data follow it.
    std::uint8_t fifo;
    /// The acquisition register follows it.
    std::uint8_t mode;
    std::uint8_t acquisition_value;
    std::size_t fifo_depth;
    std::size_t bytes_per_led;
    Traits traits;
};

namespace {

constexpr std::uint8_t kAddress = 0x57;
constexpr std::uint8_t kPartId = 0xFF;
constexpr std::uint8_t kShutDown = 0x80;
constexpr std::uint8_t kReset = 0x40;
constexpr std::uint8_t kBothLeds = 0x03;
constexpr int kResetPolls = 50;

/// 100 Hz with 16 bits.
constexpr Max3010x::Chip kMax30100{0x11, 0x02, 0x06, 0x47, 16, 2, {0xFFFF, 3000, 1, 7, 15, 50}};
constexpr std::uint8_t kMax30100Leds = 0x09;

/// 400 Hz with 18 bits over 4096 nA, which the FIFO averages in fours.
constexpr Max3010x::Chip kMax30102{0x15, 0x04, 0x09, 0x2F, 32, 3, {0x3FFFF, 15000, 4, 36, 255, 50}};
constexpr std::uint8_t kMax30102FifoSetup = 0x08;
constexpr std::uint8_t kAverageFourNoRollOver = 0x40;
constexpr std::uint8_t kMax30102Leds = 0x0C;

}  // namespace

bool Max3010x::write(std::uint8_t address, std::uint32_t value) {
    return bus_.transfer(kAddress, std::array{address, static_cast<std::uint8_t>(value)}, {});
}

bool Max3010x::fetch(std::uint8_t address, std::span<std::uint8_t> into) {
    return bus_.transfer(kAddress, {&address, 1}, into);
}

bool Max3010x::detect() {
    std::uint8_t part_id = 0;
    chip_ = nullptr;
    if (fetch(kPartId, {&part_id, 1})) {
        for (const Chip* chip : {&kMax30100, &kMax30102}) {
            chip_ = chip->part_id == part_id ? chip : chip_;
        }
    }
    return chip_ != nullptr;
}

LightSensor::Traits Max3010x::traits() const {
    return chip_ != nullptr ? chip_->traits : Traits{};
}

bool Max3010x::reset() {
    std::uint8_t mode = kReset;
    bool ok = write(chip_->mode, kReset);
    for (int poll = 0; ok && (mode & kReset) != 0; ++poll) {
        ok = poll < kResetPolls && fetch(chip_->mode, {&mode, 1});
    }
    return ok;
}

bool Max3010x::start() {
    return detect() && reset() && write(chip_->fifo, 0) && write(chip_->fifo + 1, 0) &&
           write(chip_->fifo + 2, 0) &&
           (chip_ != &kMax30102 || write(kMax30102FifoSetup, kAverageFourNoRollOver)) &&
           write(chip_->mode + 1, chip_->acquisition_value) &&
           setDrive({chip_->traits.usual_drive, chip_->traits.usual_drive}) &&
           write(chip_->mode, kBothLeds);
}

void Max3010x::stop() {
    if (chip_ != nullptr) {
        write(chip_->mode, kShutDown);
    }
}

bool Max3010x::setDrive(Light steps) {
    if (swapped_) {
        std::swap(steps.red, steps.infrared);
    }
    if (chip_ == &kMax30100) {
        return write(kMax30100Leds, steps.red << 4 | steps.infrared);
    }
    return write(kMax30102Leds, steps.red) && write(kMax30102Leds + 1, steps.infrared);
}

std::optional<LightSensor::Batch> Max3010x::read() {
    std::array<std::uint8_t, 3> pointers{};
    if (!fetch(chip_->fifo, pointers)) {
        return std::nullopt;
    }
    const auto [written, lost, taken] = pointers;
    if (std::max({written, lost, taken}) >= chip_->fifo_depth) {
        return std::nullopt;
    }
    // Equal pointers mean empty or full, and only the overflow count tells which.
    const std::size_t count =
        lost > 0 ? chip_->fifo_depth : (chip_->fifo_depth + written - taken) % chip_->fifo_depth;
    const std::size_t width = chip_->bytes_per_led;
    const bool red_first = (chip_ == &kMax30102) != swapped_;
    for (Light& sample : std::span(samples_).first(count)) {
        std::array<std::uint8_t, 6> raw{};
        if (!fetch(chip_->fifo + 3, std::span(raw).first(2 * width))) {
            return std::nullopt;
        }
        const auto at = [&](std::size_t offset) {
            return static_cast<std::int32_t>(bigEndian(Bytes(raw).subspan(offset, width))) &
                   chip_->traits.full_scale_count;
        };
        sample = red_first ? Light{at(0), at(width)} : Light{at(width), at(0)};
    }
    return Batch{std::span(samples_).first(count), lost};
}

}  // namespace pulsegate::firmware
