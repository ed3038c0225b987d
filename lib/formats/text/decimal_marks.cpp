#include "formats/text/decimal_marks.hpp"

#include "formats/text/number.hpp"
#include "formats/text/row_reader.hpp"

namespace pulsegate::formats::text {
namespace {

bool holdsNumbers(const Column& column) {
    return column.kind == CellKind::Number || column.kind == CellKind::Missing;
}

std::vector<DecimalEvidence> gatherEvidence(const Table& table) {
    std::vector<DecimalEvidence> evidence(table.columns.size());
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
        if (!holdsNumbers(table.columns[i])) {
            continue;
        }
        for (const std::string& cell : table.columns[i].first_cells) {
            evidence[i].add(cell);
        }
        if (!evidence[i].mark()) {
            open.push_back(i);
        }
    }
    for (RowReader rows(table); !open.empty() && rows.next();) {
        std::erase_if(open, [&](std::size_t i) {
            evidence[i].add(rows.cell(i));
            return evidence[i].mark().has_value();
        });
    }
    return evidence;
}

}  // namespace

void findDecimalMarks(Table& table) {
    const auto has_comma = [](const Column& column) {
        return holdsNumbers(column) &&
               std::ranges::any_of(column.first_cells, [](const auto& cell) {
                   return cell.find(',') != std::string::npos;
               });
    };
    if (table.separator == ',' && std::ranges::none_of(table.columns, has_comma)) {
        return;
    }
    const auto evidence = gatherEvidence(table);
    const auto settled =
        std::ranges::find_if(evidence, [](const auto& e) { return e.mark().has_value(); });
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
        // Where every cell reads both ways, the readings differ only in scale.
        const char by_custom =
            table.separator != ',' && evidence[i].doubtfulMark() == ',' ? ',' : '.';
        table.columns[i].decimal_mark =
            evidence[i].mark().value_or(settled == evidence.end() ? by_custom : *settled->mark());
    }
}

}  // namespace pulsegate::formats::text
