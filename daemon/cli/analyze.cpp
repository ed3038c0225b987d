#include <fmt/format.h>

#include "analysis/analysis.hpp"
#include "analysis/report.hpp"
#include "cli/commands.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace pulsegate::cli {
namespace {

constexpr std::size_t kFramesPerRead = 4096;

analysis::Input analyzeFile(const AnalyzeFlags& flags, const config::Config& config,
                            analysis::Analysis& analysis) {
    const auto recording = formats::openRecording(*flags.file, flags.read);
    const formats::Description& about = recording->description();
    vitals::Monitor& monitor = analysis.beginStream(about.stream, config.monitor);
    const std::size_t width = about.stream.channel_count;
    std::vector<double> values(kFramesPerRead * width);
    std::uint64_t total_frames = 0;
    while (const std::size_t frames = recording->read(values)) {
        for (std::size_t i = 0; i < frames; ++i) {
            monitor.frame(std::span<const double>(&values[i * width], width));
        }
        total_frames += frames;
    }
    analysis.endStream(total_frames);
    return {*flags.file,       about.format,        about.stream.rate_hz,
            about.rate_origin, about.channel_names, recording->warnings()};
}

}  // namespace

int analyze(const AnalyzeFlags& flags) {
    if (!flags.file) {
        throw UsageError("analyze needs a FILE, or --config FILE with --session ID");
    }
    const config::Config config = flags.config.load();
    std::optional<analysis::JsonReport> json;
    analysis::Analysis analysis(config.alarms, flags.json ? &json.emplace() : nullptr);
    const analysis::Input input = analyzeFile(flags, config, analysis);
    for (const auto& warning : input.warnings) {
        fmt::print(stderr, "pulsegate: warning: {}\n", printable(warning));
    }
    if (json) {
        json->print(input, analysis.summary(), stdout);
    } else {
        fmt::print("{}", analysis::readableReport(input, analysis.summary()));
    }
    return 0;
}

}  // namespace pulsegate::cli
