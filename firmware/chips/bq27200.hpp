#pragma once

#include "chips/buses.hpp"

namespace pulsegate::firmware {

/// TI's fuel gauge.
class Bq27200 final : public Gauge {
public:
    explicit Bq27200(I2cBus& bus) : bus_(bus) {}

    /// The charge is not known if the gauge is silent, or has yet to learn the cell's capacity.
    Battery read() override;

private:
    I2cBus& bus_;
};

}  // namespace pulsegate::firmware
