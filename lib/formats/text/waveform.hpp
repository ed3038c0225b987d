#pragma once

#include "formats/recording.hpp"

namespace pulsegate::formats::text {

/// Opens delimited text with a sample in each row. The file is read more than once.
std::unique_ptr<Recording> openWaveform(const std::filesystem::path& path,
                                        const ReadOptions& options);

}  // namespace pulsegate::formats::text
