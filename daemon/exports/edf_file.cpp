#include "exports/edf_file.hpp"

#include <edflib.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <memory>
#include <mutex>

#include "exports/files.hpp"
#include "exports/writers.hpp"

namespace pulsegate::exports {
namespace {

// Debian 13's libedf has new names for these two, which Debian 12's lacks.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
constexpr auto kSetSex = edf_set_gender;
constexpr auto kWriteAnnotation = edfwrite_annotation_utf8;
#pragma GCC diagnostic pop

constexpr std::size_t kAnnotationBytes = 40;
constexpr std::int64_t kMaxAnnotationSignals = 64;
constexpr const char* kEdfFailure = "cannot write the EDF file";

/// Guards the library's table of open files.
std::mutex& edfTable() {
    static std::mutex mutex;
    return mutex;
}

bool continuesCharacter(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

/// The library takes Latin-1, and writes its letters without their accents.
std::string asLatin1(std::string_view text) {
    const std::string line = oneLine(text);
    std::string latin;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const auto byte = static_cast<unsigned char>(line[i]);
        if (byte == 0xC3) {
            latin += static_cast<char>(line[i + 1] | 0x40);
        } else if (!continuesCharacter(line[i])) {
            latin += byte < 0x80 ? line[i] : '?';
        }
    }
    return latin;
}

/// A long text goes on in further annotations of the same onset, each beginning with "...".
std::vector<EdfAnnotation> inPieces(const std::vector<EdfAnnotation>& annotations) {
    std::vector<EdfAnnotation> pieces;
    for (const EdfAnnotation& annotation : annotations) {
        std::string rest = oneLine(annotation.text);
        while (rest.size() > kAnnotationBytes) {
            std::size_t end = kAnnotationBytes;
            while (continuesCharacter(rest[end])) {
                --end;
            }
            pieces.push_back({annotation.onset_s, annotation.duration_s, rest.substr(0, end)});
            rest.replace(0, end, "...");
        }
        pieces.push_back({annotation.onset_s, annotation.duration_s, rest});
    }
    return pieces;
}

void requireEdf(int result) {
    if (result != 0) {
        throw std::runtime_error("the recording does not fit an EDF header");
    }
}

}  // namespace

EdfFile::EdfFile(std::filesystem::path path, const EdfHeader& header)
    : path_(std::move(path)), records_(header.records), pieces_(inPieces(header.annotations)) {
    const auto room = static_cast<std::size_t>(records_ * kMaxAnnotationSignals);
    left_out_ = pieces_.size() - std::min(pieces_.size(), room);
    pieces_.resize(pieces_.size() - left_out_);
    std::ranges::stable_sort(pieces_, {}, &EdfAnnotation::onset_s);
    const std::scoped_lock lock(edfTable());
    handle_ = edfopen_file_writeonly(path_.c_str(),
                                     header.bdf ? EDFLIB_FILETYPE_BDFPLUS : EDFLIB_FILETYPE_EDFPLUS,
                                     static_cast<int>(header.signals.size()));
    require(handle_ >= 0, kEdfFailure);
    try {
        describe(header);
    } catch (...) {
        edfclose_file(handle_);
        throw;
    }
}

EdfFile::~EdfFile() {
    if (handle_ >= 0) {
        const std::scoped_lock lock(edfTable());
        edfclose_file(handle_);
    }
}

void EdfFile::describe(const EdfHeader& header) const {
    const auto start = static_cast<std::time_t>(header.start_utc);
    std::tm date{};
    gmtime_r(&start, &date);
    requireEdf(edf_set_startdatetime(handle_, date.tm_year + 1900, date.tm_mon + 1, date.tm_mday,
                                     date.tm_hour, date.tm_min, date.tm_sec));
    requireEdf(edf_set_patientcode(handle_, asLatin1(header.patient.code).c_str()));
    requireEdf(edf_set_patientname(handle_, asLatin1(header.patient.name).c_str()));
    if (const auto sex = header.patient.body.sex) {
        requireEdf(kSetSex(handle_, sex == Sex::Male ? 1 : 0));
    }
    requireEdf(edf_set_equipment(handle_, "Pulsegate"));
    requireEdf(edf_set_recording_additional(handle_, header.remark.c_str()));
    requireEdf(edf_set_datarecord_duration(handle_, header.record_s * 100000));
    const auto per_record = (static_cast<std::int64_t>(pieces_.size()) + records_ - 1) / records_;
    requireEdf(
        edf_set_number_of_annotation_signals(handle_, std::max(static_cast<int>(per_record), 1)));
    int index = 0;
    for (const EdfSignal& signal : header.signals) {
        requireEdf(edf_set_label(handle_, index, signal.label.c_str()));
        requireEdf(edf_set_physical_dimension(handle_, index, signal.unit.c_str()));
        requireEdf(edf_set_transducer(handle_, index, signal.transducer.c_str()));
        requireEdf(edf_set_samplefrequency(handle_, index, signal.samples_per_record));
        requireEdf(edf_set_digital_minimum(handle_, index, signal.digital_min));
        requireEdf(edf_set_digital_maximum(handle_, index, signal.digital_max));
        requireEdf(edf_set_physical_minimum(handle_, index, signal.physical_min));
        requireEdf(edf_set_physical_maximum(handle_, index, signal.physical_max));
        ++index;
    }
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the file behind the handle
void EdfFile::addRecord(std::span<int> digital) {
    require(edf_blockwrite_digital_samples(handle_, digital.data()) == 0, kEdfFailure);
}

std::size_t EdfFile::close() {
    constexpr double kTicksPerS = 10000;
    for (const EdfAnnotation& piece : pieces_) {
        require(kWriteAnnotation(
                    handle_, std::llround(piece.onset_s * kTicksPerS),
                    piece.duration_s > 0 ? std::llround(piece.duration_s * kTicksPerS) : -1,
                    piece.text.c_str()) == 0,
                kEdfFailure);
    }
    const std::scoped_lock lock(edfTable());
    require(edfclose_file(std::exchange(handle_, -1)) == 0, kEdfFailure);
    // Opening it again checks its size against its header.
    const auto read = std::make_unique<edf_hdr_struct>();
    const bool opened =
        edfopen_file_readonly(path_.c_str(), read.get(), EDFLIB_DO_NOT_READ_ANNOTATIONS) == 0;
    if (opened) {
        edfclose_file(read->handle);
    }
    if (!opened || read->datarecords_in_file != records_) {
        throw std::runtime_error("cannot write the whole EDF file; is the disk full?");
    }
    return left_out_;
}

}  // namespace pulsegate::exports
