#pragma once

#include "daemon/bench.hpp"

namespace pulsegate::test {

class WardBench : public Bench {
protected:
    const std::string two_beds =
        device("a", "berrymed-bci", "a") + device("b", "berrymed-bci", "b");

    Json bed(std::size_t index = 0) {
        return ask("status", Json::object())["data"]["beds"].at(index);
    }
    std::string refusal(const std::string& verb, const Json& arguments) {
        return ask(verb, arguments).value("error", "");
    }
    void admitWithALimit() {
        ask("admit", {{"bed", "a"}, {"patient", "P1"}, {"age_years", 61}, {"sex", "female"}});
        ask("set-limit", {{"bed", "a"}, {"condition", "pulse_high"}, {"limit", 60}});
    }
    void stopCleanly() {
        station->stop();
        crash();
    }
};

}  // namespace pulsegate::test
