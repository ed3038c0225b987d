#pragma once

#include "cli/commands.hpp"

namespace pulsegate::cli {

struct AnalyzeFlags {
    ConfigFlags config;
    std::optional<std::string> file;
    formats::ReadOptions read;
    std::optional<std::int64_t> session;
    std::optional<std::string> device;
    bool json = false;
    bool explain = false;
};

int analyze(const AnalyzeFlags& flags);

}  // namespace pulsegate::cli
