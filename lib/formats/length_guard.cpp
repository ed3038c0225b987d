#include "formats/length_guard.hpp"

#include <fmt/format.h>

#include "formats/limits.hpp"

namespace pulsegate::formats {
namespace {

class LengthGuard final : public Recording {
public:
    LengthGuard(std::unique_ptr<Recording> recording, std::string file)
        : recording_(std::move(recording)), file_(std::move(file)) {}

    const Description& description() const override { return recording_->description(); }
    std::size_t read(std::span<double> values) override {
        const std::size_t frames = recording_->read(values);
        frames_ += frames;
        checkLength(file_, static_cast<double>(frames_) / description().stream.rate_hz);
        return frames;
    }
    std::span<const Report> reports() const override { return recording_->reports(); }
    std::vector<std::string> warnings() const override { return recording_->warnings(); }

private:
    std::unique_ptr<Recording> recording_;
    std::string file_;
    std::uint64_t frames_ = 0;
};

}  // namespace

void checkLength(std::string_view file, double length_s) {
    if (length_s > kMaxRecordingS) {
        throw ReadError(
            fmt::format("{}: with its gaps, the recording is longer than the limit of {} days",
                        file, kMaxRecordingS / 86400));
    }
}

std::unique_ptr<Recording> withLengthGuard(std::unique_ptr<Recording> recording, std::string file) {
    return std::make_unique<LengthGuard>(std::move(recording), std::move(file));
}

}  // namespace pulsegate::formats
