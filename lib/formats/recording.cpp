#include "formats/recording.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/input_file.hpp"
#include "formats/strings.hpp"
#include "formats/text/line_reader.hpp"
#include "formats/text/waveform.hpp"
#include "formats/wfdb/record.hpp"

namespace pulsegate::formats {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view start;
    std::string_view verdict;
};

constexpr auto kSignatures = std::to_array<Signature>({
    {"\x1F\x8B", "gzip files cannot be read yet; unpack it with gunzip"},
    {"\377BIOSEMI", "BDF files cannot be read yet"},
    {"PK\x03\x04", "this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "this is an Excel workbook; save the sheet as CSV"},
    {"\xFF\xFE\0\0"sv, "UTF-32 text cannot be read; save it as UTF-8"},
    {"\0\0\xFE\xFF"sv, "UTF-32 text cannot be read; save it as UTF-8"},
    {"MATLAB ", "a MATLAB file can be read only with a WFDB header (.hea) beside it"},
    {"\x89HDF", "HDF5 files cannot be read"},
    {"SQLite format", "this is a database, not a recording"},
    {"%PDF", "this is a PDF document, not a recording"},
    {"<?xml", "XML files cannot be read"},
    {"{\"", "JSON files cannot be read"},
    {"[{", "JSON files cannot be read"},
});

/// Why a file that starts with these bytes is not delimited text; empty if it may be.
std::string_view notText(std::string_view head) {
    for (const auto& [start, verdict] : kSignatures) {
        if (head.starts_with(start)) {
            return verdict;
        }
    }
    if (head.starts_with("0       ") && head.size() >= 256 && head.find_first_of("\r\n") >= 256) {
        return "EDF files cannot be read yet";
    }
    const auto controls =
        std::ranges::count_if(head.substr(0, head.find_last_not_of('\0') + 1), [](char c) {
            return static_cast<unsigned char>(c) < ' ' && !isBlank(c) && c != '\n' && c != '\x1B';
        });
    if (text::encodingOf(head) == text::Encoding::Bytes && controls > 2 + std::ssize(head) / 16) {
        return "this is not text, and no WFDB header (.hea) of the same name lies beside it";
    }
    return {};
}

}  // namespace

std::unique_ptr<Recording> openRecording(const std::filesystem::path& path,
                                         const ReadOptions& options) {
    if (const auto header = wfdb::findHeader(path)) {
        return wfdb::openRecord(*header, options);
    }
    std::error_code ignored;
    if (std::filesystem::is_other(path, ignored)) {
        throw ReadError(fmt::format(
            "{}: a pipe or device cannot be read yet; save its data to a file", path.string()));
    }
    std::string head(4096, '\0');
    head.resize(InputFile(path).read(head));
    if (const std::string_view verdict = notText(head); !verdict.empty()) {
        throw ReadError(fmt::format("{}: {}", path.string(), verdict));
    }
    return text::openWaveform(path, options);
}

}  // namespace pulsegate::formats
