#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace pulsegate::formats {

/// A file's warnings, without repeats and in bounded memory.
class Warnings {
public:
    void add(std::string warning) {
        if (std::ranges::find(kept_, warning) != kept_.end()) {
            return;
        }
        if (kept_.size() < kMostKept) {
            kept_.push_back(std::move(warning));
        } else {
            ++left_out_;
        }
    }

    std::vector<std::string> list() const {
        std::vector<std::string> all = kept_;
        if (left_out_ > 0) {
            all.push_back("and " + std::to_string(left_out_) + " more warnings");
        }
        return all;
    }

private:
    static constexpr std::size_t kMostKept = 10;

    std::vector<std::string> kept_;
    std::size_t left_out_ = 0;
};

}  // namespace pulsegate::formats
