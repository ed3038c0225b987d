#pragma once

#include "formats/recording.hpp"

namespace pulsegate::formats {

/// Throws ReadError if this is over the limit for a whole recording.
void checkLength(std::string_view file, double length_s);

/// The same recording, whose reading fails once it is over that limit. Each gap has a limit too,
/// but a small file can hold any number of them.
std::unique_ptr<Recording> withLengthGuard(std::unique_ptr<Recording> recording, std::string file);

}  // namespace pulsegate::formats
