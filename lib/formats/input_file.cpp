#include "formats/input_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>

#include "formats/recording.hpp"

namespace pulsegate::formats {

InputFile::InputFile(std::filesystem::path path, std::uint64_t offset_bytes)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "rb")) {
    if (!file_ || (offset_bytes > 0 &&
                   fseeko(file_.get(), static_cast<off_t>(offset_bytes), SEEK_SET) != 0)) {
        fail();
    }
}

std::size_t InputFile::read(std::span<char> bytes) {
    const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file_.get());
    if (std::ferror(file_.get()) != 0) {
        fail();
    }
    return count;
}

void InputFile::fail() const {
    const std::string cause = std::generic_category().message(errno);
    throw ReadError(fmt::format("{}: {}", path_.string(), cause));
}

}  // namespace pulsegate::formats
