#include "formats/recording.hpp"

#include "formats/input_file.hpp"
#include "formats/wfdb/record.hpp"

namespace pulsegate::formats {

std::unique_ptr<Recording> openRecording(const std::filesystem::path& path,
                                         const ReadOptions& options) {
    if (const auto header = wfdb::findHeader(path)) {
        return wfdb::openRecord(*header, options);
    }
    throw ReadError(InputFile(path).path().string() + ": this is not a WFDB record");
}

}  // namespace pulsegate::formats
