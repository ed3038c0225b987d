#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "config/config.hpp"
#include "formats/recording.hpp"

// Each command returns the exit status, or throws. Only main.cpp knows the argument parser.
namespace pulsegate::cli {

struct ConfigFlags {
    std::optional<std::string> file;
    std::vector<std::string> overrides;

    config::Config load() const { return config::load(file, overrides); }
};

struct AnalyzeFlags {
    ConfigFlags config;
    std::optional<std::string> file;
    formats::ReadOptions read;
    std::optional<std::int64_t> session;
    std::optional<std::string> device;
    bool json = false;
};

int analyze(const AnalyzeFlags& flags);

}  // namespace pulsegate::cli
