#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/driver.hpp"

namespace pulsegate::drivers {

/// Finds the driver for the device on a serial port. It listens at every line setting before it
/// sends anything, and would rather name no driver than a wrong one. One object makes one round.
class Identifier {
public:
    class Port {
    public:
        virtual ~Port() = default;
        virtual void configure(const SerialSettings& settings) = 0;
        /// Each call is one write.
        virtual void send(Bytes bytes) = 0;
    };

    Identifier();

    void start(double now_s, Port& port);
    /// Call this as bytes arrive: the rate of frames tells some devices apart.
    void receive(Bytes bytes, double now_s);
    /// Absent once finished.
    std::optional<double> wakeAtS() const;
    void wake(double now_s, Port& port);

    bool finished() const { return trial_ == trials_.size(); }
    /// Null until finished, and if the device is not recognised. Set the port to the driver's own
    /// settings before starting it.
    const DriverInfo* driver() const { return driver_; }
    /// Why no driver was found, as a sentence.
    std::string_view problem() const;

private:
    /// A spell of listening, after a probe or without one.
    struct Trial {
        SerialSettings settings;
        /// The longest that any signature needs.
        double listen_s = 0;
        const Signature* probing = nullptr;
    };

    struct Delivery {
        double after_s = 0;
        std::size_t offset = 0;
    };

    void begin(double now_s, Port& port);
    void listenFrom(double from_s);
    std::size_t bytesBefore(double after_s) const;
    bool fits(const Signature& signature) const;
    const DriverInfo* judge() const;

    std::vector<Trial> trials_;
    std::size_t trial_ = 0;
    std::size_t writes_sent_ = 0;
    double next_write_s_ = 0;
    double listen_from_s_ = 0;
    /// When the next verdict is due: fast devices get an early one.
    double judge_after_s_ = 0;
    std::vector<std::uint8_t> heard_;
    std::vector<Delivery> deliveries_;
    bool heard_anything_ = false;
    const DriverInfo* driver_ = nullptr;
};

/// The likely driver for a Bluetooth device, or null. UUIDs have all 128 bits, in either case.
const DriverInfo* guessDriver(std::string_view name, std::span<const std::string> service_uuids);

}  // namespace pulsegate::drivers
