#pragma once

#include "boards/wearable/pin.hpp"
#include "core/occlusion.hpp"
#include "types/settings.hpp"

// What differs from one build of the hardware to the next. docs/firmware.md has the wiring.

namespace pulsegate::firmware::stm32 {

/// A whole number from 4 to 26.
inline constexpr std::uint32_t kCrystalMhz = 8;

inline constexpr bool kMaxLedsSwapped = false;
inline constexpr Spo2Curve kSpo2Curve;

inline constexpr bool kHasEcg = false;
inline constexpr std::int32_t kEcgGain = 1100;

inline constexpr bool kHasBand = false;
inline constexpr BandSettings kBand{.calibrated = false};
/// Force = (ADC count - zero) x scale.
inline constexpr std::int32_t kForceZeroCount = 0;
inline constexpr float kForceMnPerCount = 0;

inline constexpr Pin kBluetoothTx{GpioA, 2};
inline constexpr Pin kBluetoothRx{GpioA, 3};
inline constexpr Pin kUsbTx{GpioB, 6};
inline constexpr Pin kUsbRx{GpioB, 7};
inline constexpr Pin kScl{GpioB, 8};
inline constexpr Pin kSda{GpioB, 9};

/// On port A, which is where EXTI looks after a reset.
inline constexpr Pin kAfeReady{GpioA, 1};
inline constexpr Pin kAfeSelect{GpioA, 4};
/// Clock, data in and data out.
inline constexpr std::array<Pin, 3> kAfeSpi{{{GpioA, 5}, {GpioA, 6}, {GpioA, 7}}};
inline constexpr Pin kFlashSelect{GpioB, 12};
inline constexpr std::array<Pin, 3> kFlashSpi{{{GpioB, 13}, {GpioB, 14}, {GpioB, 15}}};

inline constexpr Pin kLcdRs{GpioB, 10};
inline constexpr Pin kLcdEnable{GpioB, 11};
/// D4 to D7.
inline constexpr std::array<Pin, 4> kLcdData{{{GpioC, 8}, {GpioC, 9}, {GpioC, 10}, {GpioC, 11}}};
/// In the order of Button.
inline constexpr std::array<Pin, 3> kButtons{{{GpioC, 1}, {GpioC, 2}, {GpioC, 4}}};

/// On port B, where pin n is ADC channel 8 + n.
inline constexpr Pin kEcgIn{GpioB, 0};
inline constexpr Pin kForceIn{GpioB, 1};
inline constexpr Pin kLeadOff{GpioC, 5};
/// Channel 1 of TIM3.
inline constexpr Pin kSolenoid{GpioC, 6};

}  // namespace pulsegate::firmware::stm32
