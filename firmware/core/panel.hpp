#pragma once

#include "core/hardware.hpp"
#include "wire/messages.hpp"

namespace pulsegate::firmware {

enum class LinkChoice : std::uint8_t { Both, Usb, Bluetooth, Neither };

/// The display and the three buttons: the battery, the menu, the choice of link, then the values.
class Panel {
public:
    struct Choice {
        wire::Command command;
        /// Absent if the links stay as they are.
        std::optional<LinkChoice> link;
    };

    explicit Panel(bool has_band) : has_band_(has_band) {}

    std::optional<Choice> press(Button button);
    /// Lets pages time out.
    void second();
    void showResult(const wire::Result& result);
    void showRefusal(wire::Refusal refusal);

    /// `remaining_s` belongs to the measurement that the status names.
    Screen draw(const wire::Status& status, int remaining_s) const;

private:
    enum class Page : std::uint8_t { Battery, Menu, Link, Live, Result, Refusal };

    void open(Page page);
    std::size_t itemCount() const;

    bool has_band_;
    Page page_ = Page::Battery;
    int page_age_s_ = 0;
    std::size_t item_ = 0;
    std::size_t link_ = 0;
    wire::Result result_;
    wire::Refusal refusal_ = wire::Refusal::None;
};

}  // namespace pulsegate::firmware
