#pragma once

#include "chips/buses.hpp"

namespace pulsegate::firmware {

/// A 16x2 character display on four data lines, with R/W tied low.
class Hd44780 final : public Display {
public:
    class Pins {
    public:
        virtual ~Pins() = default;
        /// Sets RS and D7 to D4.
        virtual void present(bool is_data, std::uint8_t nibble) = 0;
        virtual void enable(bool high) = 0;
    };

    /// The display must have had power for 40 ms.
    Hd44780(Pins& pins, Delay& delay);

    void show(const Screen& screen) override;

private:
    void strobe(bool is_data, std::uint8_t nibble);
    void send(bool is_data, std::uint8_t byte);
    void configure();

    Pins& pins_;
    Delay& delay_;
    int shown_since_configured_ = 0;
};

}  // namespace pulsegate::firmware
