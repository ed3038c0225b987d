#include "formats/input_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <new>

#include "formats/limits.hpp"

namespace pulsegate::formats {

struct InputFile::Gzip {
    Gzip() {
        constexpr int kGzipOnly = 16;
        if (inflateInit2(&stream, MAX_WBITS + kGzipOnly) != Z_OK) {
            throw std::bad_alloc();
        }
    }
    ~Gzip() { inflateEnd(&stream); }
    Gzip(const Gzip&) = delete;
    Gzip& operator=(const Gzip&) = delete;

    z_stream stream{};
    std::array<char, 1 << 15> packed{};
    bool between_members = false;
    std::uint64_t unpacked_bytes = 0;
};

InputFile::InputFile(Source source, std::uint64_t offset_bytes)
    : source_(std::move(source)),
      offset_bytes_(offset_bytes),
      gzip_(source_.gzipped() ? std::make_unique<Gzip>() : nullptr) {}

InputFile::~InputFile() = default;

std::size_t InputFile::read(std::span<char> bytes) {
    return gzip_ ? unpack(bytes) : readStored(bytes);
}

std::size_t InputFile::readStored(std::span<char> bytes) {
    const std::size_t count = source_.readAt(offset_bytes_, bytes);
    offset_bytes_ += count;
    return count;
}

std::size_t InputFile::unpack(std::span<char> bytes) {
    z_stream& stream = gzip_->stream;
    stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
    stream.avail_out = static_cast<uInt>(bytes.size());
    while (stream.avail_out > 0) {
        if (stream.avail_in == 0) {
            stream.next_in = reinterpret_cast<Bytef*>(gzip_->packed.data());
            stream.avail_in = static_cast<uInt>(readStored(gzip_->packed));
        }
        // Joined files have several members, and some programs pad the last with zeros.
        if (gzip_->between_members && (stream.avail_in == 0 || *stream.next_in == 0)) {
            break;
        }
        const int status = inflate(&stream, Z_NO_FLUSH);
        gzip_->between_members = status == Z_STREAM_END;
        if (status == Z_STREAM_END) {
            inflateReset(&stream);
        } else if (status == Z_BUF_ERROR) {
            cut_short_ = true;
            break;
        } else if (status != Z_OK) {
            source_.fail(std::string("the gzip data are damaged: ") +
                         (stream.msg != nullptr ? stream.msg : zError(status)));
        }
    }
    const std::size_t count = bytes.size() - stream.avail_out;
    gzip_->unpacked_bytes += count;
    if (gzip_->unpacked_bytes > kFreelyUnpackedBytes &&
        gzip_->unpacked_bytes > kMaxGzipRatio * offset_bytes_) {
        source_.fail(
            fmt::format("it unpacks to over {} times its size, which no signal does; if it is a "
                        "recording, unpack it with gunzip",
                        kMaxGzipRatio));
    }
    return count;
}

}  // namespace pulsegate::formats
