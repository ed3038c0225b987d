#pragma once

#include <vector>

#include "formats/channel_list.hpp"
#include "formats/chosen_channels.hpp"
#include "formats/recording.hpp"

namespace pulsegate::formats {

/// Picks the channels that the flags name, or else the obvious ones, and enters them in
/// `description`. Returns them in the order of its names. Throws NeedsFlag.
std::vector<Chosen> chooseChannels(const ChannelList& list, const ReadOptions& options,
                                   Description& description);

}  // namespace pulsegate::formats
