#include "formats/text/stated_rate.hpp"

#include "formats/strings.hpp"
#include "formats/text/number.hpp"

namespace pulsegate::formats::text {
namespace {

/// Whether these words, which a number follows, end in a name for the sample rate. A heart rate
/// or a filter's frequency must not pass.
bool nameTheRate(std::vector<std::string> words) {
    while (!words.empty() && isOneOf(words.back(), {"hz", "khz", "sps", "in", "is", "of", "at"})) {
        words.pop_back();
    }
    if (words.empty()) {
        return false;
    }
    if (isOneOf(words.back(), {"rate", "frequency", "freq"})) {
        return words.size() == 1 || words[words.size() - 2].starts_with("sampl");
    }
    return isOneOf(words.back(),
                   {"fs", "sfreq", "srate", "samplerate", "samplingrate", "sampled",
                    "samplingfrequency", "abtastrate", "abtastfrequenz", "muestreo"}) ||
           words.back().ends_with("chantillonnage");
}

}  // namespace

std::optional<double> statedRateHz(std::string_view line, char separator) {
    constexpr std::string_view kDigits = "0123456789";
    std::size_t from = 0;
    for (auto start = line.find_first_of(kDigits); start != std::string_view::npos;
         start = line.find_first_of(kDigits, from)) {
        const auto before = wordsOf(lowerCase(line.substr(from, start - from)));
        const bool whole_name =
            from == 0 || before.size() > 1 || !hasAnyOf(before, {"rate", "frequency"});
        from = std::min(line.find_first_not_of("0123456789.,", start), line.size());
        if (!whole_name || !nameTheRate(before)) {
            continue;
        }
        std::string_view number = line.substr(start, from - start);
        number = number.substr(0, number.find_last_of(kDigits) + 1);
        const auto after = wordsOf(lowerCase(line.substr(from, 16)));
        const std::string unit = after.empty() ? "" : after.front();
        const bool kilo = unit == "khz" || hasAnyOf(before, {"khz"});
        auto value = parseNumber(number, '.');
        // 1,000 Hz is a thousand, but 64,000 Hz can only be sixty-four.
        if (const auto other = parseNumber(number, ','); other && (!value || *value > 9999)) {
            value = other;
        }
        if (!value) {
            value = parseNumber(number.substr(0, number.find(separator)), '.');
        }
        if (value && !isOneOf(unit, {"s", "ms", "sec", "bpm", "e"})) {
            return *value * (kilo ? 1000 : 1);
        }
    }
    return std::nullopt;
}

}  // namespace pulsegate::formats::text
