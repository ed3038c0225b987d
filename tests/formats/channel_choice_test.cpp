#include "formats/channel_choice.hpp"

#include "reading.hpp"

namespace pulsegate::formats {
namespace {

/// The choice as "kind=name ...", or the message that asks for a flag.
std::string chosen(const std::vector<std::string>& names, const ReadOptions& options = {}) {
    std::vector<FileChannel> channels;
    channels.reserve(names.size());
    for (const std::string& name : names) {
        channels.push_back({name});
    }
    Description description;
    try {
        chooseChannels("f", channels, options, description);
    } catch (const NeedsFlag& error) {
        return error.what();
    }
    std::string text;
    for (std::size_t i = 0; i < description.channel_names.size(); ++i) {
        text += i > 0 ? " " : "";
        text += kNames<Channel>[static_cast<std::size_t>(description.stream.channels()[i].kind)];
        text += "=" + description.channel_names[i];
    }
    return text;
}

TEST(ChannelChoice, TakesTheObviousChannels) {
    EXPECT_EQ(chosen({"II", "Pleth", "RESP"}), "pleth=Pleth");
    EXPECT_EQ(chosen({"ppg_quality", "rawPPG"}), "pleth=rawPPG");
    EXPECT_EQ(chosen({"SpO2", "SpO2 wave"}), "pleth=SpO2 wave");
    EXPECT_EQ(chosen({"PPG_IR", "PPG_RED"}), "red=PPG_RED infrared=PPG_IR");
    EXPECT_EQ(chosen({"irValue", "redValue", "red ambient", "BVP"}),
              "pleth=BVP red=redValue infrared=irValue");
    EXPECT_EQ(chosen({"acc x", "IR"}), "pleth=IR");
    EXPECT_EQ(chosen({"ambient", "ch 0", "ch 1"}), "pleth=ch 0");
    EXPECT_EQ(chosen({"signal"}), "pleth=signal");
    EXPECT_EQ(chosen({""}), "pleth=channel 1");
}

TEST(ChannelChoice, AsksWhereNothingIsObvious) {
    for (const char* name : {"ECG", "MLII", "V5", "I", "ABP", "CUFF", "resp", "EDA"}) {
        EXPECT_THAT(chosen({name}), says("--ppg", name));
    }
    EXPECT_THAT(chosen({"a", "b"}), says("--ppg", "1 \"a\", 2 \"b\""));
    EXPECT_THAT(chosen({"red 1", "ir 1", "red 2", "ir 2"}), says("--red and --ir"));
}

TEST(ChannelChoice, FlagsGiveANameOrANumber) {
    EXPECT_EQ(chosen({"PLETH", "EAR"}, {.ppg = "ear"}), "pleth=EAR");
    EXPECT_EQ(chosen({"a", "b [mV]"}, {.ppg = "B"}), "pleth=b [mV]");
    EXPECT_EQ(chosen({"a", "b"}, {.red = "2", .infrared = "1"}), "red=b infrared=a");
    EXPECT_EQ(chosen({"a", "IR"}, {.red = "a"}), "red=a infrared=IR");
    EXPECT_THAT(chosen({"a", "b"}, {.red = "a"}), says("give --ir too"));
    EXPECT_THAT(chosen({"a", "b"}, {.red = "a", .infrared = "1"}), says("different channels"));
    EXPECT_THAT(chosen({"a", "b"}, {.ppg = "3"}), says("--ppg 3 names no channel"));
    EXPECT_THAT(chosen({"a", "A"}, {.ppg = "a"}), says("give its number"));
}

}  // namespace
}  // namespace pulsegate::formats
