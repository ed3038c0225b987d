#include "formats/text/person_column.hpp"

#include <algorithm>

#include "formats/strings.hpp"

namespace pulsegate::formats::text {
namespace {

/// Any other word makes it something about the person, such as "Patient event".
bool namesPerson(const Column& column) {
    auto words = wordsOf(column.name);
    std::erase_if(words, [](const std::string& word) {
        return isOneOf(word, {"id", "code", "name", "no", "nr", "number", "nombre", "de", "del"});
    });
    return words.size() == 1 &&
           isOneOf(words.front(),
                   {"patient", "patientid", "subject", "subjectid", "participant", "person",
                    "proband", "paciente", "sujeto", "participante", "persona"});
}

}  // namespace

std::optional<std::size_t> findPersonColumn(const Table& table) {
    const auto found = std::ranges::find_if(table.columns, namesPerson);
    if (found == table.columns.end()) {
        return std::nullopt;
    }
    return found - table.columns.begin();
}

}  // namespace pulsegate::formats::text
