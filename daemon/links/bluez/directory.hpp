#pragma once

#include "links/bluez/values.hpp"

namespace pulsegate::bluez {

/// Our copy of bluetoothd's objects.
class Directory {
public:
    void reset(Objects objects = {}) { objects_ = std::move(objects); }
    void add(const std::string& path, const Interfaces& interfaces);
    /// An adapter or a device takes all that is below it along.
    void remove(const std::string& path, const Strings& interfaces);
    void change(const std::string& path, const std::string& interface,
                const Properties& properties);

    /// Null if it is not there.
    const Properties* find(std::string_view path, std::string_view interface) const;
    /// The paths below `parent` that have the interface.
    Strings below(const std::string& parent, std::string_view interface) const;

private:
    Objects objects_;
};

}  // namespace pulsegate::bluez
