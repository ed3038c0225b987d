// The real image in QEMU, against the real driver. Every wait is for a condition, so a busy
// machine makes these slower and changes nothing else.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <chrono>
#include <functional>

#include "emulator/qemu_wearable.hpp"
#include "emulator/relay.hpp"
#include "gateway.hpp"

namespace pulsegate::firmware::test {
namespace {

using pulsegate::test::QemuWearable;

constexpr int kSpeed = 4;
constexpr double kDeadlineS = 480;
/// For the real board's interrupts, which go deeper than the emulated one's.
constexpr unsigned long kSpareStackBytes = 1024;

class Image : public testing::Test {
protected:
    void SetUp() override {
        if (const auto reason = QemuWearable::unavailable()) {
            GTEST_SKIP() << *reason;
        }
    }

    void TearDown() override {
        if (!qemu) {
            return;
        }
        close(port_fd_);
        const std::string console = qemu->console();
        const std::string key = "free_stack_bytes=";
        ASSERT_THAT(console, testing::HasSubstr(key));
        const auto free_bytes = std::stoul(console.substr(console.rfind(key) + key.size()));
        RecordProperty("free_stack_bytes", static_cast<int>(free_bytes));
        EXPECT_GE(free_bytes, kSpareStackBytes);
        EXPECT_FALSE(crashed()) << "A lockup means that the stack in image.ld is too small.\n"
                                << console;
    }

    void boot(int duration_s) {
        light = pulsegate::test::lightRecording(duration_s);
        RecordProperty("input", light.origin);
        qemu.emplace(light.samples, kSpeed);
        relay.emplace(qemu->serialFd());
        port_fd_ = open(relay->path().c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    }

    bool runUntil(const std::function<bool()>& done) {
        while (!done()) {
            if (elapsedS() > kDeadlineS || crashed()) {
                return false;
            }
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
            Buffer bytes(4096);
            bytes.resize(std::max<ssize_t>(read(port_fd_, bytes.data(), bytes.size()), 0));
            gateway.receive(bytes, elapsedS() * kSpeed);
            const Buffer reply = std::exchange(gateway.outbox, {});
            EXPECT_EQ(write(port_fd_, reply.data(), reply.size()), reply.size());
        }
        return true;
    }

    bool runToSecond(std::uint64_t t_s) {
        return runUntil([&] { return gateway.next_frame >= t_s * 100; });
    }

    bool runFor(double duration_s) {
        const double end_s = elapsedS() + duration_s;
        return runUntil([&] { return elapsedS() >= end_s; });
    }

    pulsegate::test::LightRecording light;
    std::optional<QemuWearable> qemu;
    std::optional<pulsegate::test::Relay> relay;
    Gateway gateway;

private:
    bool crashed() const { return qemu->console().find("fatal") != std::string::npos; }
    double elapsedS() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    int port_fd_ = -1;
};

TEST_F(Image, LosesNoSampleToACutOrCorruptionAndAgreesWithTheGateway) {
    boot(370);
    ASSERT_TRUE(runToSecond(20));
    relay->cut(true);
    ASSERT_TRUE(runFor(30));
    gateway.reconnect();
    relay->cut(false);
    relay->corruptOneIn(1000);
    ASSERT_TRUE(runToSecond(290));
    relay->corruptOneIn(0);
    EXPECT_TRUE(runUntil([&] { return gateway.waveform().size() >= light.samples.size(); }));

    EXPECT_TRUE(gateway.holds(gateway.boot_id, light.samples));
    EXPECT_EQ(gateway.waveform().size(), light.samples.size());
    EXPECT_GT(relay->corruptedBytes(), 0);
    EXPECT_GT(gateway.dropped_bytes, 0);
    EXPECT_LT(gateway.live_frames, light.samples.size());
    expectSameValues(gateway, 100, 1);
}

TEST_F(Image, KeepsItsLogThroughAPowerCutAndObeysAfterIt) {
    boot(600);
    gateway.commits = false;
    ASSERT_TRUE(runToSecond(12));
    const std::uint32_t first_boot = gateway.boot_id;
    qemu->powerCycle();
    ASSERT_TRUE(runUntil([&] { return gateway.boot_id != first_boot; }));

    // The gateway had committed nothing, and now loses all that it had.
    gateway.boots.erase(first_boot);
    gateway.reconnect();
    gateway.commits = true;
    EXPECT_TRUE(
        runUntil([&] { return gateway.holds(first_boot, std::span(light.samples).first(1100)); }));

    ASSERT_TRUE(runUntil([&] { return !gateway.command("measure", "spo2"); }));
    ASSERT_TRUE(runUntil([&] { return !gateway.results.empty(); }));
    EXPECT_NEAR(gateway.results[0].spo2_pct.value_or(0), 95, 5);
}

}  // namespace
}  // namespace pulsegate::firmware::test
