#pragma once

#include <array>
#include <vector>

#include "formats/channel_list.hpp"
#include "formats/recording.hpp"

namespace pulsegate::formats {

using Axes = std::array<std::size_t, 3>;

struct Chosen {
    std::size_t index = 0;
    /// Turns the file's unit into the stream's.
    double scale = 1;
    /// It was taken as the only one, and its shape has yet to bear that out.
    bool guessed = false;
};

/// What turns the channel's values into the measure of `quantity`, by --unit `what` or by the file.
std::optional<double> statedScale(const FileChannel& channel, const ReadOptions& options,
                                  std::string_view what, Quantity quantity);

/// Notes in `description` where it is not in mV.
ChannelInfo ecgChannel(std::string_view name, bool in_mv, Description& description);

bool tooSlowForEcg(const FileChannel& channel);

/// Enters a file's channels in a description, each with the scale that its unit calls for.
/// Throws NeedsFlag for one that cannot serve as what it was taken for.
class ChosenChannels {
public:
    ChosenChannels(const ChannelList& list, const ReadOptions& options, Description& description)
        : list_(list), options_(options), description_(description) {}

    void add(Channel kind, std::size_t index, double scale = 1);
    void addEcg(std::size_t index);
    void addCuff(std::size_t index);
    /// Axes of no known unit are left out, unless they are `needed`.
    void addAccel(const Axes& axes, bool needed);
    /// SpO2 or pulse, after all the waves.
    void addValue(std::string_view use, std::size_t index, bool StreamInfo::* reports);
    void markLastAsGuess() { chosen_.back().guessed = true; }
    /// Names the channels that were not chosen.
    void noteTheRest();

    /// How many more waves the stream can take.
    std::size_t room() const { return kMaxChannels - description_.stream.channel_count; }
    bool empty() const { return chosen_.empty(); }
    const std::vector<Chosen>& all() const { return chosen_; }

private:
    std::optional<double> statedScale(std::size_t index, std::string_view what,
                                      Quantity quantity) const;
    std::optional<double> scaleByGravity(const Axes& axes);
    void enter(std::string_view use, std::size_t index, double scale);
    void note(std::string text);

    const ChannelList& list_;
    const ReadOptions& options_;
    Description& description_;
    std::vector<Chosen> chosen_;
};

}  // namespace pulsegate::formats
