#include "formats/source.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "formats/limits.hpp"
#include "formats/temporary.hpp"

namespace pulsegate::formats {

Source::Source(std::string name, Progress progress)
    : state_(std::make_shared<State>(State{std::move(name), std::move(progress)})) {}

Source Source::plain(const std::filesystem::path& path) {
    Source source(path.string(), {});
    std::error_code error;
    if (std::filesystem::is_other(path, error)) {
        source.fail("this is a device or a pipe, not a file; `pulsegate capture` records a device");
    }
    source.state_->size_bytes = std::filesystem::file_size(path, error);
    if (error) {
        source.fail(error.message());
    }
    source.state_->file.reset(std::fopen(path.c_str(), "rbe"));
    if (!source.state_->file) {
        source.failWithErrno();
    }
    return source;
}

Source Source::open(const std::filesystem::path& path, Progress progress) {
    std::error_code ignored;
    const bool is_input = path == "-";
    const bool is_pipe = is_input || std::filesystem::is_fifo(path, ignored);
    Source source =
        is_pipe ? temporary(is_input ? "standard input" : path.string(), {}) : plain(path);
    source.state_->progress = std::move(progress);
    if (is_pipe) {
        const std::unique_ptr<std::FILE, Close> pipe(is_input ? nullptr
                                                              : std::fopen(path.c_str(), "rbe"));
        if (!is_input && !pipe) {
            source.failWithErrno();
        }
        source.receive(is_input ? stdin : pipe.get());
    }
    std::array<char, 3> start{};
    source.state_->gzipped =
        std::string_view(start.data(), source.readAt(0, start)) == "\x1F\x8B\x08";
    return source;
}

Source Source::temporary(std::string name, Progress progress) {
    Source source(std::move(name), std::move(progress));
    try {
        source.state_->file.reset(openTemporaryFile());
    } catch (const std::system_error& error) {
        source.fail(error.what());
    }
    return source;
}

void Source::receive(std::FILE* pipe) {
    std::string block(1 << 16, '\0');
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), pipe)) {
        append({block.data(), count});
        if (state_->progress) {
            state_->progress(std::nullopt);
        }
    }
    if (std::ferror(pipe) != 0) {
        failWithErrno();
    }
}

void Source::append(std::string_view bytes) {
    state_->size_bytes += bytes.size();
    if (state_->size_bytes > kMaxTemporaryBytes) {
        fail(
            fmt::format("its temporary copy exceeds the limit of {} GiB; give a file with a row "
                        "for each sample",
                        kMaxTemporaryBytes >> 30U));
    }
    std::FILE* file = state_->file.get();
    if (std::fwrite(bytes.data(), 1, bytes.size(), file) < bytes.size() || std::fflush(file) != 0) {
        failWithErrno("cannot write its temporary copy; TMPDIR chooses the folder: ");
    }
}

std::size_t Source::readAt(std::uint64_t offset, std::span<char> bytes) const {
    // What a logger adds meanwhile is left out, so that every pass sees the same rows.
    const std::uint64_t size = state_->size_bytes;
    bytes = bytes.first(std::min<std::uint64_t>(bytes.size(), size - std::min(offset, size)));
    std::FILE* file = state_->file.get();
    if (bytes.empty()) {
        return 0;
    }
    if (fseeko(file, static_cast<off_t>(offset), SEEK_SET) != 0) {
        failWithErrno();
    }
    const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file);
    if (std::ferror(file) != 0) {
        failWithErrno();
    }
    if (state_->progress) {
        state_->progress(static_cast<double>(offset + count) / static_cast<double>(size));
    }
    return count;
}

void Source::fail(std::string_view cause) const {
    throw ReadError(fmt::format("{}: {}", name(), cause));
}

void Source::failWithErrno(std::string_view doing) const {
    const std::string cause = std::generic_category().message(errno);
    fail(std::string(doing) + cause);
}

}  // namespace pulsegate::formats
