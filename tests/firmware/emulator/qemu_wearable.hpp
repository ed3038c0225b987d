#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "core/hardware.hpp"
#include "support/files.hpp"

namespace pulsegate::test {

struct LightRecording {
    /// "recorded" or "synthetic".
    std::string origin;
    std::vector<firmware::Light> samples;
};

/// Red and infrared at 100 Hz: the public recording where it is present, and else a synthetic
/// patient.
LightRecording lightRecording(int duration_s);

/// The real image, running in QEMU until this is destroyed.
class QemuWearable {
public:
    /// Why it cannot run here, for GTEST_SKIP().
    static std::optional<std::string> unavailable();

    /// Frame n of each boot is `light[n]`; after the last, the sensor fails and the rest goes on.
    /// All of the wearable, its baud rate too, runs `speed` times as fast as real time.
    explicit QemuWearable(std::span<const firmware::Light> light, int speed = 1);
    ~QemuWearable();
    QemuWearable(const QemuWearable&) = delete;
    QemuWearable& operator=(const QemuWearable&) = delete;

    /// The far end of its serial port, which stays the same across a power cycle.
    int serialFd() const { return outer_fd_; }
    /// Kills it wherever it is, and boots it again with its flash as it was left.
    void powerCycle();
    /// What the image and QEMU have printed.
    std::string console() const { return readFile(folder_ / "console.txt"); }

private:
    void powerOn();
    void powerOff();

    TempDir folder_;
    int speed_;
    int inner_fd_ = -1;
    int outer_fd_ = -1;
    pid_t pid_ = -1;
};

}  // namespace pulsegate::test
