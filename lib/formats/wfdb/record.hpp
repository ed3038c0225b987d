#pragma once

#include "formats/recording.hpp"

namespace pulsegate::formats::wfdb {

/// The header of the record that `path` stands for: the header itself, a signal file, or the
/// record's name.
std::optional<std::filesystem::path> findHeader(const std::filesystem::path& path);

std::unique_ptr<Recording> openRecord(const std::filesystem::path& header_path,
                                      const ReadOptions& options);

}  // namespace pulsegate::formats::wfdb
