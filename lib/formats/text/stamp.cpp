#include "formats/text/stamp.hpp"

#include <chrono>

#include "formats/strings.hpp"

namespace pulsegate::formats::text {
namespace {

constexpr std::size_t kLongestStampBytes = 64;

/// The place, from 1, of the name that `word` is or abbreviates; 0 if there is none.
int placeAmong(std::string_view word, std::initializer_list<std::string_view> names) {
    const auto* found = std::ranges::find_if(
        names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
    return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

std::optional<int> daysOf(int year, int month, int day) {
    if (month < 1 || month > 12 || day < 1 || day > 31 || year > 9999) {
        return std::nullopt;
    }
    const std::chrono::year_month_day date =
        std::chrono::year(year < 100 ? 2000 + year : year) / month / day;
    if (!date.ok()) {
        return std::nullopt;
    }
    return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
}

class Parser {
public:
    explicit Parser(std::string_view cell) : rest_(cell) {}

    std::optional<Stamp> parse() {
        while (valid_ && !rest_.empty()) {
            if (isDigit(rest_.front())) {
                numberOrTime();
            } else if (isLetter(rest_.front())) {
                word();
            } else {
                // What is not ASCII separates too, as the characters for year, month and day do.
                valid_ = static_cast<unsigned char>(rest_.front()) >= 0x80 ||
                         std::string_view(" -/.,_[]").find(rest_.front()) != std::string_view::npos;
                rest_.remove_prefix(1);
            }
        }
        setDays();
        if (!valid_ || (!stamp_.time_s && !stamp_.hasDate())) {
            return std::nullopt;
        }
        return stamp_;
    }

private:
    template <typename Predicate>
    std::string_view takeWhile(Predicate fits) {
        const std::string_view head(rest_.begin(), std::ranges::find_if_not(rest_, fits));
        rest_.remove_prefix(head.size());
        return head;
    }

    int integer() {
        const auto value = parseWhole<int>(takeWhile(isDigit));
        valid_ = valid_ && value;
        return value.value_or(0);
    }

    /// Passes one of `marks` if a digit follows it.
    bool skipBeforeDigit(std::string_view marks) {
        const bool found = rest_.size() > 1 && isDigit(rest_[1]) &&
                           marks.find(rest_.front()) != std::string_view::npos;
        rest_.remove_prefix(found ? 1 : 0);
        return found;
    }

    double fraction() {
        double value = 0;
        double scale = 1;
        for (const char digit : takeWhile(isDigit)) {
            value = value * 10 + (digit - '0');
            scale *= 10;
        }
        return value / scale;
    }

    void numberOrTime() {
        const int value = integer();
        if (skipBeforeDigit(":")) {
            time(value);
        } else if (number_count_ < numbers_.size()) {
            numbers_[number_count_++] = value;
        } else {
            valid_ = false;
        }
    }

    void time(int first) {
        const int second = integer();
        valid_ = valid_ && !stamp_.time_s && second < 60;
        hours_ = first;
        double time_s = first * 3600.0 + second * 60.0;
        if (skipBeforeDigit(":")) {
            time_s += integer();
            if (skipBeforeDigit(".,")) {
                time_s += fraction();
            } else if (skipBeforeDigit(":")) {
                time_s += integer() / 1000.0;
            }
        } else if (skipBeforeDigit(".,")) {
            time_s = time_s / 60 + fraction();
            stamp_.cycle_s = 3600;
        }
        stamp_.time_s = time_s;
        zoneOffset();
    }

    void zoneOffset() {
        rest_ = trimmed(rest_);
        const double sign = rest_.starts_with('-') ? -1 : 1;
        if (!skipBeforeDigit("+-")) {
            return;
        }
        const bool compact = rest_.size() >= 4 && std::ranges::all_of(rest_.substr(0, 4), isDigit);
        const int value = integer();
        const int hours = compact ? value / 100 : value;
        int minutes = compact ? value % 100 : 0;
        if (skipBeforeDigit(":")) {
            minutes = integer();
        }
        *stamp_.time_s -= sign * (hours * 3600.0 + minutes * 60.0);
    }

    void word() {
        const std::string_view written = takeWhile(isLetter);
        if (written == "T") {
            return;
        }
        const std::string text = lowerCase(written);
        if (const int month =
                placeAmong(text, {"january", "february", "march", "april", "may", "june", "july",
                                  "august", "september", "october", "november", "december"})) {
            month_ = month;
        } else if (stamp_.time_s && (text == "am" || text == "pm")) {
            *stamp_.time_s += ((text == "pm" ? 12 : 0) - (hours_ == 12 ? 12 : 0)) * 3600.0;
        } else if (stamp_.time_s &&
                   (isOneOf(text, {"z", "utc"}) ||
                    (text.size() >= 3 && text.size() <= 4 && written.ends_with('T')))) {
            zoneOffset();
        } else if (number_count_ == 1 && isOneOf(text, {"day", "days"})) {
            stamp_.days[0] = numbers_[--number_count_];
        } else {
            valid_ = isOneOf(text, {"t", "st", "nd", "rd", "th", "at"}) ||
                     placeAmong(text, {"monday", "tuesday", "wednesday", "thursday", "friday",
                                       "saturday", "sunday"}) != 0;
        }
    }

    void setDays() {
        const auto [a, b, c] = numbers_;
        if (number_count_ == 0 && month_ == 0) {
            return;
        }
        if (month_ != 0 && number_count_ == 2) {
            stamp_.days = {daysOf(a, month_, b), daysOf(b, month_, a)};
        } else if (month_ == 0 && number_count_ == 3) {
            stamp_.days = {daysOf(a, b, c), daysOf(c, b, a), daysOf(c, a, b)};
        } else if (month_ == 0 && number_count_ == 1 && a >= 19000101 && stamp_.time_s) {
            stamp_.days[0] = daysOf(a / 10000, a / 100 % 100, a % 100);
        }
        valid_ = valid_ && stamp_.hasDate();
    }

    std::string_view rest_;
    Stamp stamp_;
    std::array<int, 3> numbers_{};
    std::size_t number_count_ = 0;
    int month_ = 0;
    int hours_ = 0;
    bool valid_ = true;
};

/// Three numbers such as "1, 2, 3" or "4 5 6" are cells, and no date.
bool hasDateMarks(std::string_view cell) {
    const auto twice = [&](char mark) { return std::ranges::count(cell, mark) >= 2; };
    const bool unbroken = cell.find_first_of(", ") == std::string_view::npos;
    return (unbroken && (twice('-') || twice('/') || twice('.'))) ||
           std::ranges::any_of(
               cell, [](char c) { return isLetter(c) || static_cast<unsigned char>(c) >= 0x80; });
}

}  // namespace

std::optional<Stamp> parseStamp(std::string_view cell) {
    if (cell.size() > kLongestStampBytes) {
        return std::nullopt;
    }
    const auto stamp = Parser(cell).parse();
    return stamp && (stamp->time_s || hasDateMarks(cell)) ? stamp : std::nullopt;
}

}  // namespace pulsegate::formats::text
