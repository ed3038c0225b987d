#include "config/suggest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <vector>

namespace pulsegate::config {
namespace {

std::size_t editDistance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const unsigned char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const bool same =
                std::tolower(letter) == std::tolower(static_cast<unsigned char>(to[j - 1]));
            const std::size_t best =
                std::min({row[j] + 1, row[j - 1] + 1, diagonal + (same ? 0 : 1)});
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row.back();
}

}  // namespace

std::string suggest(std::string_view word, std::span<const std::string_view> choices) {
    std::size_t best_distance = std::max<std::size_t>(2, word.size() / 3) + 1;
    std::string_view best;
    for (const auto choice : choices) {
        const bool shortened = word.size() >= 3 && choice.starts_with(word);
        const std::size_t distance = shortened ? 1 : editDistance(word, choice);
        if (distance < best_distance) {
            best_distance = distance;
            best = choice;
        }
    }
    if (!best.empty()) {
        return fmt::format("did you mean \"{}\"?", best);
    }
    return choices.empty() ? "there are none"
                           : fmt::format("the choices are {}", fmt::join(choices, ", "));
}

}  // namespace pulsegate::config
