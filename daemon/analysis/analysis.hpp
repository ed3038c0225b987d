#pragma once

#include <optional>

#include "alarms/board.hpp"
#include "analysis/summary.hpp"
#include "vitals/monitor.hpp"

namespace pulsegate::analysis {

/// Runs recorded streams through the monitor and the alarms, with the sample clock as the only one.
class Analysis final : private vitals::Listener {
public:
    /// `details`, if not null, is told of every beat, second and window.
    Analysis(const alarms::Rules& rules, vitals::Listener* details);

    /// Starts the next stream, `start_s` into the recording. Feed the monitor, then call
    /// endStream().
    vitals::Monitor& beginStream(const StreamInfo& stream, const MonitorSettings& settings,
                                 std::int64_t start_s = 0);
    void endStream(std::uint64_t frames);

    const Summary& summary() const { return summary_; }

private:
    void onBeat(const Beat& beat) override;
    void onSecond(const Vitals& vitals) override;
    void onWindow(const Window& window) override;

    alarms::Board board_;
    vitals::Listener* details_;
    Summary summary_;
    StreamInfo stream_;
    std::int64_t start_s_ = 0;
    int seconds_without_data_ = 0;
    std::optional<vitals::Monitor> monitor_;
};

}  // namespace pulsegate::analysis
