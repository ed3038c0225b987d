#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <random>

#include "reading.hpp"

namespace pulsegate::formats {
namespace {

template <typename Value>
Value oneOf(std::vector<Value> choices) {
    return *rc::gen::elementOf(std::move(choices));
}

int between(int low, int high) {
    return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

bool same(const std::vector<double>& a, const std::vector<double>& b) {
    return std::ranges::equal(
        a, b, [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

/// A way to save a table, drawn at random.
struct Style {
    std::string separator = oneOf<std::string>({",", ", ", ";", "\t", "|", "  "});
    bool decimal_comma = !separator.starts_with(',') && between(0, 1) == 1;
    std::string quote = oneOf<std::string>({"", "\""});
    std::string row_end =
        oneOf<std::string>({"", separator}) + oneOf<std::string>({"\n", "\r\n", "\r", "\n\n"});
    std::string preamble = oneOf<std::string>({"", "# a remark, or two\n", "Export 7\n\n"});
    std::string missing = oneOf<std::string>({"NaN", "n/a", "\"\""});
    bool utf16 = between(0, 1) == 1;

    std::string row(const std::vector<std::string>& cells) const {
        std::string text;
        for (std::string cell : cells) {
            std::ranges::replace(cell, '.', decimal_comma ? ',' : '.');
            text += text.empty() ? "" : separator;
            text += cell == "nan" ? missing : fmt::format("{0}{1}{0}", quote, cell);
        }
        return text + row_end;
    }

    std::string encoded(const std::string& text) const {
        std::string bytes = utf16 ? "\xFF\xFE" : "";
        for (const char c : preamble + text) {
            bytes += c;
            bytes.append(utf16 ? 1 : 0, '\0');
        }
        return bytes;
    }
};

RC_GTEST_PROP(RoundTrip, TextGivesBackItsSamplesAndGaps, ()) {
    const Style style;
    const double rate_hz = oneOf<double>({25, 50, 64, 100, 125, 256, 500, 2000});
    const double ticks_per_s = oneOf<double>({1, 1e3, 1e6});
    const int rows = between(120, 300);
    const int gap_start = between(30, 60);
    const int gap_end = gap_start + between(0, 30);
    std::mt19937 random(between(0, 1000));

    std::string text = style.row({"Time", "IR", "red"});
    std::vector<double> expected;
    for (int i = 0; i < rows; ++i) {
        const auto sample = [&] {
            return random() % 20 == 0 ? NAN : static_cast<double>(random() % 80000) / 4 - 5000;
        };
        const double red = sample();
        const double infrared = sample();
        if (i >= gap_start && i < gap_end) {
            expected.insert(expected.end(), 2, NAN);
            continue;
        }
        expected.insert(expected.end(), {red, infrared});
        text += style.row({fmt::format("{:.8f}", i / rate_hz * ticks_per_s),
                           fmt::format("{}", infrared), fmt::format("{}", red)});
    }
    const test::TempDir dir;
    const Contents contents = readAll(dir.write("f.txt", style.encoded(text)), {}, between(2, 99));
    RC_ASSERT(contents.rateHz() == rate_hz);
    RC_ASSERT(same(contents.values, expected));
    RC_ASSERT(contents.warnings.empty());
}

RC_GTEST_PROP(RoundTrip, WfdbGivesBackItsSamples, ()) {
    const int bits = oneOf<int>({16, 24, 32});
    const int signals = between(1, 4);
    const int chosen = between(1, signals);
    const int per_frame = between(1, 3);
    const int frames = between(1, 7000);
    const int offset_bytes = between(0, 9);
    std::mt19937 random(between(0, 1000));

    std::string bytes(offset_bytes, 'x');
    std::vector<double> expected;
    std::uint32_t sum = 0;
    for (int i = 0; i < frames * signals * per_frame; ++i) {
        const std::int32_t count = static_cast<std::int32_t>(random()) >> (32 - bits);
        for (int shift = 0; shift < bits; shift += 8) {
            bytes += static_cast<char>(count >> shift);
        }
        if (i / per_frame % signals + 1 == chosen) {
            expected.push_back(count == INT32_MIN >> (32 - bits) ? NAN : (count - 7.0) / 4);
            sum += static_cast<std::uint32_t>(count);
        }
    }
    std::string header = fmt::format("r {} 100 {}\n", signals, frames);
    for (int i = 0; i < signals; ++i) {
        header += fmt::format("r.dat {}x{}+{} 4(7) 0 0 0 {} 0\n", bits, per_frame, offset_bytes,
                              static_cast<std::int16_t>(sum));
    }
    const test::TempDir dir;
    dir.write("r.dat", bytes);
    const Contents contents =
        readAll(dir.write("r.hea", header), {.ppg = std::to_string(chosen)}, between(1, 999));
    RC_ASSERT(contents.rateHz() == 100.0 * per_frame);
    RC_ASSERT(same(contents.values, expected));
    RC_ASSERT(contents.warnings.empty());
}

}  // namespace
}  // namespace pulsegate::formats
