#include <fmt/format.h>

#include <system_error>

#include "analysis/report.hpp"
#include "formats/json.hpp"
#include "types/rounding.hpp"

namespace pulsegate::analysis {
namespace {

using formats::Json;
using formats::number;
using formats::orNull;
using formats::toJson;
using formats::toText;

Json alarmsJson(const Summary& summary) {
    Json list = Json::array();
    for (const AlarmSpan& span : summary.alarms) {
        list.push_back({{"condition", nameOf(span.condition)},
                        {"priority", nameOf(span.priority)},
                        {"start_s", span.start_s},
                        {"end_s", orNull(span.end_s)}});
    }
    return list;
}

Json summaryJson(const Summary& summary) {
    Json json;
    json["pulse_bpm"] = number(summary.pulse_bpm.median());
    json["resp_per_min"] = number(summary.resp_per_min.median());
    json["stress_index"] = number(summary.stress_index.median());
    json["steps"] = nullptr;
    json["blood_pressure"] = nullptr;
    json["spo2"] = nullptr;
    if (const Tally& spo2 = summary.spo2_pct; spo2.count() > 0) {
        json["spo2"] = {{"mean_pct", number(spo2.mean())},
                        {"min_pct", number(spo2.min())},
                        {"below_90_s", spo2.countBelow(90)},
                        {"odi3_per_h", nullptr},
                        {"odi4_per_h", nullptr},
                        {"calibrated", !summary.spo2_uncalibrated}};
    }
    return json;
}

}  // namespace

JsonReport::Spool::Spool() : file_(std::tmpfile(), std::fclose) {
    if (!file_) {
        throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
    }
}

void JsonReport::Spool::add(const std::string& element) {
    fmt::print(file_.get(), "{}\n{}", empty_ ? "" : ",", element);
    empty_ = false;
}

void JsonReport::Spool::print(const char* key, std::FILE* out) {
    if (std::fflush(file_.get()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
    }
    std::rewind(file_.get());
    fmt::print(out, "\"{}\":[", key);
    std::array<char, 1 << 16> piece{};
    while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), file_.get())) {
        fmt::print(out, "{}", std::string_view(piece.data(), size));
    }
    fmt::print(out, "],\n");
}

void JsonReport::onBeat(const Beat& beat) {
    beats_.add(toText(toJson(beat)));
}

void JsonReport::onSecond(const Vitals& vitals) {
    seconds_.add(toText(toJson(vitals)));
}

void JsonReport::onWindow(const Window& window) {
    windows_.add(toText(toJson(window)));
}

void JsonReport::print(const Input& input, const Summary& summary, std::FILE* out) {
    const Json about = {{"format", input.format},
                        {"rate_hz", input.rate_hz},
                        {"rate_origin", input.rate_origin},
                        {"channels", input.channels},
                        {"warnings", input.warnings}};
    fmt::print(out, "{{\"duration_s\":{},\n\"input\":{},\n",
               toText(number(summary.duration_s, kBeatTimeDecimals)), toText(about));
    beats_.print("beats", out);
    seconds_.print("seconds", out);
    windows_.print("windows", out);
    fmt::print(out, "\"alarms\":{},\n\"summary\":{}}}\n", toText(alarmsJson(summary)),
               toText(summaryJson(summary)));
}

}  // namespace pulsegate::analysis
