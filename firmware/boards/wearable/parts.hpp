#pragma once

#include "chips/hd44780.hpp"

// The small parts, on the pins of config.hpp.

namespace pulsegate::firmware::stm32 {

class AfeReady final : public Edge {
public:
    AfeReady();
    bool take() override;
};

class LcdPins final : public Hd44780::Pins {
public:
    LcdPins();
    void present(bool is_data, std::uint8_t nibble) override;
    void enable(bool high) override;
};

/// Each shorts its pin to ground.
class PinButtons final : public Buttons {
public:
    PinButtons();
    bool held(Button button) override;
};

/// An amplifier whose output rests at half the supply.
class AdcEcg final : public EcgInput {
public:
    AdcEcg();
    std::optional<std::int32_t> readUv() override;
};

class SolenoidBand final : public Band {
public:
    SolenoidBand();
    void setDutyPermille(std::int32_t duty) override;
    std::optional<std::int32_t> readForceMn() override;
};

}  // namespace pulsegate::firmware::stm32
