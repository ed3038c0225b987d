#include "emulator/qemu_wearable.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <sstream>
#include <system_error>

#include "formats/recording.hpp"
#include "simulate/patient.hpp"
#include "wire/samples.hpp"

namespace pulsegate::test {
namespace {

constexpr std::size_t kFlashBytes = 1U << 20U;

std::optional<std::filesystem::path> findQemu() {
    const char* const path = std::getenv("PATH");
    std::istringstream folders(path != nullptr ? path : "");
    for (std::string folder; std::getline(folders, folder, ':');) {
        const auto program = std::filesystem::path(folder) / "qemu-system-arm";
        if (access(program.c_str(), X_OK) == 0) {
            return std::filesystem::absolute(program);
        }
    }
    return std::nullopt;
}

firmware::Light roundedLight(double red, double infrared) {
    return {static_cast<std::int32_t>(std::lround(red)),
            static_cast<std::int32_t>(std::lround(infrared))};
}

}  // namespace

LightRecording lightRecording(int duration_s) {
    const auto count = static_cast<std::size_t>(duration_s) * wire::kRateHz;
    const auto path = sharedPath("data/red_ir/smartcare.hea");
    LightRecording light{std::filesystem::exists(path) ? "recorded" : "synthetic"};
    if (light.origin == "recorded") {
        const auto recording = formats::openRecording(path, {});
        for (std::array<double, 2> frame{};
             light.samples.size() < count && recording->read(frame) > 0;) {
            light.samples.push_back(roundedLight(frame[0], frame[1]));
        }
        return light;
    }
    constexpr double kFullScale = 0x3FFFF;
    const auto patient = simulate::makeSyntheticPatient({});
    for (std::size_t i = 0; i < count; ++i) {
        const auto now = patient->at(static_cast<double>(i) / wire::kRateHz);
        light.samples.push_back(roundedLight(now.red * kFullScale, now.infrared * kFullScale));
    }
    return light;
}

std::optional<std::string> QemuWearable::unavailable() {
    if (!findQemu()) {
        return "qemu-system-arm is not installed";
    }
    if (!std::filesystem::exists(PULSEGATE_QEMU_IMAGE)) {
        return "the image is not built: run firmware/build-image";
    }
    return std::nullopt;
}

QemuWearable::QemuWearable(std::span<const firmware::Light> light, int speed) : speed_(speed) {
    folder_.write("sensor.bin", {reinterpret_cast<const char*>(light.data()), light.size_bytes()});
    folder_.write("flash.bin", std::string(kFlashBytes, '\xFF'));
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "socketpair");
    }
    inner_fd_ = ends[0];
    outer_fd_ = ends[1];
    powerOn();
}

QemuWearable::~QemuWearable() {
    powerOff();
    close(inner_fd_);
    close(outer_fd_);
}

void QemuWearable::powerCycle() {
    powerOff();
    powerOn();
}

void QemuWearable::powerOn() {
    const std::string program = findQemu().value();
    const std::string semihosting = "enable=on,target=native,arg=speed=" + std::to_string(speed_);
    pid_ = fork();
    if (pid_ < 0) {
        throw std::system_error(errno, std::generic_category(), "fork");
    }
    if (pid_ > 0) {
        return;
    }
    // It must not outlive a test that crashes.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (chdir(folder_.path().c_str()) == 0) {
        dup2(inner_fd_, STDIN_FILENO);
        dup2(inner_fd_, STDOUT_FILENO);
        dup2(open("console.txt", O_WRONLY | O_CREAT | O_APPEND, 0600), STDERR_FILENO);
        execl(program.c_str(), program.c_str(), "-M", "netduinoplus2", "-display", "none",
              "-monitor", "none", "-nic", "none", "-serial", "stdio", "-semihosting-config",
              semihosting.c_str(), "-kernel", PULSEGATE_QEMU_IMAGE, nullptr);
    }
    _exit(EXIT_FAILURE);
}

void QemuWearable::powerOff() {
    if (pid_ > 0) {
        kill(pid_, SIGKILL);
        waitpid(pid_, nullptr, 0);
        pid_ = -1;
    }
}

}  // namespace pulsegate::test
