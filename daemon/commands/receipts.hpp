#pragma once

#include <map>
#include <memory>
#include <optional>

#include "commands/table.hpp"
#include "loop/loop.hpp"

namespace pulsegate::commands {

/// Carries a command out at once, and holds back only its answer until the change is stored. If it
/// is not stored in time, the answer is still "ok", and its data has "stored": false and a
/// "warning".
class Receipts {
public:
    /// Under the time that a central station waits for an answer.
    static constexpr double kDeadlineS = 2;
    /// Any more are answered at once, as not stored.
    static constexpr std::size_t kMaxWaiting = 1024;

    explicit Receipts(station::Station& station) : station_(station) {}

    /// `reply` is called once, now or within the deadline.
    void carryOut(const Caller& caller, std::string_view verb, std::string_view request,
                  Reply reply);
    /// Answers all that still wait.
    void stop();

private:
    struct Waiting {
        Json response;
        Reply reply;
        std::unique_ptr<Timer> deadline;
    };

    void answer(std::uint64_t id, const std::optional<std::string>& why_not_stored);

    station::Station& station_;
    std::map<std::uint64_t, Waiting> waiting_;
    std::uint64_t last_id_ = 0;
    Lifetime lifetime_;
};

}  // namespace pulsegate::commands
