#pragma once

#include <gmock/gmock.h>

#include <string>

#include "alarms/board.hpp"

namespace pulsegate::alarms {

using testing::ElementsAre;
using testing::IsEmpty;
using Lines = std::vector<std::string>;

class BoardTest : public testing::Test {
protected:
    BoardTest() {
        seen.vitals = {.signal = Signal::Good, .pulse_bpm = 70, .spo2_pct = 97, .pulseless_s = 0};
        seen.expects_pulse = seen.expects_spo2 = true;
    }

    Lines describe(const Events& events) const {
        Lines lines;
        for (const auto& event : events) {
            lines.push_back(std::to_string(now_s) + " " + std::string(nameOf(event.kind)) + " " +
                            std::string(nameOf(event.alarm.condition)) + " " +
                            std::string(nameOf(event.alarm.priority)) + " " +
                            std::string(nameOf(event.cause)));
        }
        return lines;
    }

    Lines run(int seconds) {
        Lines lines;
        for (int i = 0; i < seconds; ++i, ++now_s) {
            for (auto& line : describe(board.update(now_s, seen))) {
                lines.push_back(std::move(line));
            }
        }
        return lines;
    }

    Lines runWithSpo2(std::optional<float> spo2_pct, int seconds) {
        seen.vitals.spo2_pct = spo2_pct;
        return run(seconds);
    }

    Lines runWithPulse(std::optional<float> pulse_bpm, int seconds) {
        seen.vitals.pulse_bpm = pulse_bpm;
        return run(seconds);
    }

    Board board{Rules{}};
    Observation seen;
    int now_s = 0;
};

}  // namespace pulsegate::alarms
