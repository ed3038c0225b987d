#include <fmt/format.h>

#include <algorithm>

#include "exports/writers.hpp"
#include "formats/strings.hpp"
#include "text.hpp"

namespace pulsegate::exports {
namespace {

/// The first track that fits, unless a like one is over twice as long. Warns of the others.
std::optional<std::size_t> chooseTrack(Source& source, bool (Track::*fits)() const) {
    const std::vector<Track>& tracks = source.about.tracks;
    const auto length_s = [](const Track& track) {
        return track.timeOf(track.frames) - track.start_s;
    };
    const Track* chosen = nullptr;
    for (const Track& track : tracks) {
        if ((track.*fits)() && (chosen == nullptr || (track.rank() == chosen->rank() &&
                                                      length_s(track) > 2 * length_s(*chosen)))) {
            chosen = &track;
        }
    }
    if (chosen == nullptr) {
        return std::nullopt;
    }
    for (const Track& track : tracks) {
        if ((track.*fits)() && &track != chosen) {
            source.warn({fmt::format("this file is of {}; name the device {} to export that one",
                                     chosen->device, track.device)});
        }
    }
    return chosen - tracks.data();
}

std::size_t needed(std::optional<std::size_t> track, std::string_view what) {
    if (!track) {
        throw NothingToExport(fmt::format("the recording has no {}", what));
    }
    return *track;
}

Written described(const About& about, std::string_view ending, std::string content_type) {
    const std::string stem =
        about.session_id ? fmt::format("session-{}", *about.session_id) : "recording";
    Written written{fmt::format("{}{}{}", stem, about.simulated ? "-simulated" : "", ending),
                    std::move(content_type)};
    for (const Caveat& caveat : about.caveats) {
        written.warnings.push_back(caveat.english);
    }
    return written;
}

}  // namespace

std::string oneLine(std::string_view text) {
    std::string line = formats::asUtf8(text);
    std::ranges::replace_if(line, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
    return printable(line);
}

Written write(Source& source, Format format, Language language, const std::filesystem::path& output,
              bool bdf) {
    if (source.about.simulated && (format == Format::Waveform || format == Format::Intervals)) {
        source.warn({"the patient is simulated, and only this file's name can say so"});
    }
    switch (format) {
        case Format::Vitals:
            writeVitals(source, language, output);
            break;
        case Format::Waveform:
            writeWaveform(
                source,
                needed(chooseTrack(source, &Track::hasWave), "waveform, or no longer has one"),
                language, output);
            break;
        case Format::Events:
            writeEvents(source, language, output);
            break;
        case Format::Beats:
            writeBeats(source, needed(chooseTrack(source, &Track::hasBeats), "beats"), language,
                       output);
            break;
        case Format::Hrv:
            writeHrv(source, language, output);
            break;
        case Format::Intervals:
            writeIntervals(source, needed(chooseTrack(source, &Track::hasBeats), "beats"), output);
            return described(source.about, "-intervals.txt", "text/plain; charset=utf-8");
        case Format::Edf:
            bdf = writeEdf(source, chooseTrack(source, &Track::hasWave), bdf, output);
            return described(source.about, bdf ? ".bdf" : ".edf", "application/octet-stream");
        case Format::Fhir:
            writeFhir(source, output);
            return described(source.about, "-fhir.json", "application/fhir+json");
    }
    return described(source.about, fmt::format("-{}.csv", nameOf(format)),
                     "text/csv; charset=utf-8");
}

Written report(Source& source, Language language, const std::filesystem::path& output) {
    writeReport(source, language, output);
    return described(source.about, "-report.html", "text/html; charset=utf-8");
}

Written write(store::Database& database, store::Id session_id, Format format,
              const Options& options, const std::filesystem::path& output) {
    return write(*openSession(database, session_id, options), format, options.language, output);
}

Written report(store::Database& database, store::Id session_id, const Options& options,
               const std::filesystem::path& output) {
    return report(*openSession(database, session_id, options), options.language, output);
}

}  // namespace pulsegate::exports
