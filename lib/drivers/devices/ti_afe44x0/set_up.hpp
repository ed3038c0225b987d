#pragma once

#include <deque>
#include <string>
#include <vector>

#include "drivers/driver.hpp"

namespace pulsegate::drivers::afe44x0 {

struct Register {
    unsigned address = 0;
    std::uint32_t value = 0;
};

/// Stops, identifies and programs the board, one command at a time.
class SetUp {
public:
    explicit SetUp(double now_s);

    double dueS() const { return due_s_; }
    /// The rate that the board keeps to, if that is known to differ from ours.
    std::optional<double> wrongRateHz() const { return wrong_rate_hz_; }

    /// Sends the next command; false when none is left.
    bool advance(double now_s, Host& host);
    void receive(Bytes bytes, double now_s, Host& host);

private:
    /// The firmware takes one command from each USB read and drops the rest.
    static constexpr double kCommandPauseS = 0.01;

    struct Step {
        std::string command;
        double wait_s = kCommandPauseS;
        std::size_t reply_length = 0;
        Register expected;
    };
    enum class Stage : std::uint8_t { Identify, Program, Finish };

    void write(const Register& target);
    void writeAndCheck(const std::vector<Register>& registers);
    bool planNextStage(Host& host);
    std::string verdict() const;
    void answered(Bytes payload, Host& host);
    void compare(std::uint32_t value);
    void unanswered();

    std::deque<Step> steps_;
    Step current_;
    double due_s_;
    Stage stage_ = Stage::Identify;
    std::vector<std::uint8_t> heard_;
    std::string model_ = "unknown";
    std::vector<Register> differing_;
    int rewrites_ = 0;
    int missed_reads_ = 0;
    bool readable_ = false;
    std::optional<double> wrong_rate_hz_;
};

}  // namespace pulsegate::drivers::afe44x0
