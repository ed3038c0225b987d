#include "formats/text/stamp.hpp"

#include <chrono>
#include <cmath>

#include "formats/strings.hpp"

namespace pulsegate::formats::text {
namespace {

/// It also keeps a fraction of a second from overflowing.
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

struct HalfDay {
    std::string_view word;
    bool afternoon = false;
};

/// In UTF-8, and then in GBK, Big5, Shift JIS and EUC-KR.
constexpr auto kHalfDays = std::to_array<HalfDay>({
    {"上午", false},
    {"下午", true},
    {"凌晨", false},
    {"晚上", true},
    {"午前", false},
    {"午後", true},
    {"오전", false},
    {"오후", true},
    {"π.μ.", false},
    {"μ.μ.", true},
    {"πμ", false},
    {"μμ", true},
    {"\xC9\xCF\xCE\xE7", false},
    {"\xCF\xC2\xCE\xE7", true},
    {"\xA4\x57\xA4\xC8", false},
    {"\xA4\x55\xA4\xC8", true},
    {"\x8C\xDF\x91\x4F", false},
    {"\x8C\xDF\x8C\xE3", true},
    {"\xBF\xC0\xC0\xFC", false},
    {"\xBF\xC0\xC8\xC4", true},
});

class Parser {
public:
    explicit Parser(std::string_view cell)
        : rest_(cell),
          may_be_dotted_(std::ranges::count(cell, ' ') <= 1 &&
                         cell.find(',') == std::string_view::npos) {}

    std::optional<Stamp> parse() {
        while (valid_ && !rest_.empty()) {
            if (isDigit(rest_.front())) {
                numberOrTime();
            } else if (isLetter(rest_.front())) {
                word();
            } else {
                mark();
            }
        }
        setDottedTime();
        if (stamp_.time_s && afternoon_ && hours_ <= 12) {
            stamp_.two_parts = false;
            *stamp_.time_s += ((*afternoon_ ? 12 : 0) - (hours_ == 12 ? 12 : 0)) * 3600.0;
        }
        setDays();
        if (!valid_ || (spans_cells_ && !afternoon_) || (!stamp_.time_s && !stamp_.hasDate())) {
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

    /// What is not ASCII separates too, as the characters for year, month and day do.
    void mark() {
        if (static_cast<unsigned char>(rest_.front()) >= 0x80) {
            for (const auto& [word, afternoon] : kHalfDays) {
                if (rest_.starts_with(word)) {
                    afternoon_ = afternoon;
                    foreign_words_ = std::max(foreign_words_, 1);
                    rest_.remove_prefix(word.size());
                    return;
                }
            }
        } else if (std::string_view(";|\t\"").find(rest_.front()) != std::string_view::npos) {
            spans_cells_ = true;
            rest_.remove_prefix(1);
            return;
        }
        const bool foreign = static_cast<unsigned char>(rest_.front()) >= 0x80;
        foreign_words_ = std::max(foreign_words_, foreign ? 1 : 0);
        valid_ =
            foreign || std::string_view(" -/.,_[]").find(rest_.front()) != std::string_view::npos;
        rest_.remove_prefix(1);
    }

    /// As in "9.3.2024 23.30.00" and "2024-03-09_23-30-00-250".
    void setDottedTime() {
        const auto [a, b, c, hours, minutes, seconds, thousandths] = numbers_;
        if (number_count_ >= 6 && !stamp_.time_s && may_be_dotted_ && std::max(a, c) >= 1970 &&
            hours < 24 && minutes < 60 && seconds < 61) {
            hours_ = hours;
            stamp_.time_s = hours * 3600.0 + minutes * 60.0 + seconds +
                            (number_count_ == 7 ? last_fraction_ : 0);
            number_count_ = 3;
        }
    }

    void numberOrTime() {
        const std::size_t before = rest_.size();
        const int value = integer();
        if (skipBeforeDigit(":")) {
            time(value);
        } else if (number_count_ < numbers_.size()) {
            numbers_[number_count_++] = value;
            last_fraction_ = value / std::pow(10.0, static_cast<double>(before - rest_.size()));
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
        } else {
            stamp_.two_parts = true;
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
        } else if (isOneOf(text, {"am", "pm"}) || (isOneOf(text, {"a", "p"}) && skipM())) {
            afternoon_ = text.front() == 'p';
        } else if (stamp_.time_s &&
                   (isOneOf(text, {"z", "utc"}) ||
                    (text.size() >= 3 && text.size() <= 4 && written.ends_with('T')))) {
            zoneOffset();
        } else if (number_count_ == 1 && isOneOf(text, {"day", "days"})) {
            stamp_.days[0] = numbers_[--number_count_];
        } else if (!isOneOf(text, {"t", "st", "nd", "rd", "th", "at"}) &&
                   placeAmong(text, {"monday", "tuesday", "wednesday", "thursday", "friday",
                                     "saturday", "sunday"}) == 0) {
            // A longer word before any number is a label, as in "Started 2024-03-09 23:30".
            valid_ =
                ++foreign_words_ <= 4 && (number_count_ > 0 || stamp_.time_s || text.size() <= 4);
            has_strange_word_ = true;
        }
    }

    /// The rest of "p. m.".
    bool skipM() {
        const std::size_t at = rest_.find_first_not_of(". \xC2\xA0");
        const bool found =
            rest_.starts_with('.') && at < rest_.size() && (rest_[at] == 'm' || rest_[at] == 'M');
        rest_.remove_prefix(found ? at + 1 : 0);
        return found;
    }

    void setDays() {
        const int a = numbers_[0];
        const int b = numbers_[1];
        const int c = numbers_[2];
        valid_ = valid_ && (!has_strange_word_ || (stamp_.time_s && number_count_ >= 2));
        // With a month that cannot be read, midnight still shows in the time of day.
        const bool foreign_month =
            foreign_words_ > 0 && number_count_ == 2 && std::max(a, b) >= 1970;
        if (month_ == 0 && (number_count_ == 0 || foreign_month)) {
            return;
        }
        if (month_ != 0 && number_count_ == 2) {
            stamp_.days = {daysOf(a, month_, b), daysOf(b, month_, a)};
        } else if (number_count_ == 3 && (month_ == 0 || stamp_.time_s)) {
            stamp_.days = {daysOf(a, b, c), daysOf(c, b, a), daysOf(c, a, b)};
        } else if (month_ == 0 && number_count_ == 1 && a >= 19000101 && stamp_.time_s) {
            stamp_.days[0] = daysOf(a / 10000, a / 100 % 100, a % 100);
        }
        valid_ = valid_ && stamp_.hasDate();
    }

    std::string_view rest_;
    bool may_be_dotted_;
    Stamp stamp_;
    std::array<int, 7> numbers_{};
    std::size_t number_count_ = 0;
    /// The last of those, read as decimals.
    double last_fraction_ = 0;
    int month_ = 0;
    int hours_ = 0;
    /// Whether a 12-hour clock is past noon.
    std::optional<bool> afternoon_;
    /// Parts of words that may name a month or a day in another language.
    int foreign_words_ = 0;
    bool has_strange_word_ = false;
    /// As only a time does whose AM or PM has a cell of its own.
    bool spans_cells_ = false;
    bool valid_ = true;
};

/// "20240309233000" or "20240309T233000.25Z".
std::optional<Stamp> parseCompact(std::string_view cell) {
    if (cell.size() < 14 || cell.size() > kLongestStampBytes || !cell.starts_with("20") ||
        !std::ranges::all_of(cell.substr(0, 8), isDigit)) {
        return std::nullopt;
    }
    const std::string_view time = cell.substr(isDigit(cell[8]) ? 8 : 9);
    const std::string_view rest = time.substr(std::min<std::size_t>(time.size(), 6));
    if ((!isDigit(cell[8]) && cell[8] != 'T' && cell[8] != '_') || time.size() < 6 ||
        !std::ranges::all_of(time.substr(0, 6), isDigit) || time.substr(0, 2) > "23" ||
        time[4] > '5' || (!rest.empty() && isDigit(rest.front()))) {
        return std::nullopt;
    }
    std::string spelt(cell.substr(0, 8));
    spelt.append(" ")
        .append(time, 0, 2)
        .append(":")
        .append(time, 2, 2)
        .append(":")
        .append(time.substr(4));
    return Parser(spelt).parse();
}

/// Three numbers such as "1, 2, 3" or "4 5 6" are cells, and no date.
bool hasDateMarks(std::string_view cell) {
    const auto twice = [&](char mark) { return std::ranges::count(cell, mark) >= 2; };
    const bool unbroken = cell.find_first_of(", ") == std::string_view::npos;
    return (unbroken && (twice('-') || twice('/') || twice('.'))) ||
           std::ranges::any_of(
               cell, [](char c) { return isLetter(c) || static_cast<unsigned char>(c) >= 0x80; });
}

}  // namespace

bool namesHalfDay(std::string_view cell) {
    if (cell.size() < 2 || cell.size() > 6 || isDigit(cell.front()) || cell.front() == '-') {
        return false;
    }
    return isOneOf(lowerCase(cell), {"am", "pm", "a.m.", "p.m.", "a. m.", "p. m."}) ||
           std::ranges::count(kHalfDays, cell, &HalfDay::word) > 0;
}

bool isCompactStamp(std::string_view cell) {
    return parseCompact(cell).has_value();
}

std::optional<Stamp> parseStamp(std::string_view cell) {
    if (const auto stamp = parseCompact(cell)) {
        return stamp;
    }
    if (cell.size() > kLongestStampBytes) {
        return std::nullopt;
    }
    const auto stamp = Parser(cell).parse();
    return stamp && (stamp->time_s || hasDateMarks(cell)) ? stamp : std::nullopt;
}

}  // namespace pulsegate::formats::text
