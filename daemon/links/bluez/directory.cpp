#include "links/bluez/directory.hpp"

namespace pulsegate::bluez {

void Directory::add(const std::string& path, const Interfaces& interfaces) {
    for (const auto& [interface, properties] : interfaces) {
        objects_[path][interface] = properties;
    }
}

void Directory::remove(const std::string& path, const Strings& interfaces) {
    for (const std::string& interface : interfaces) {
        objects_[path].erase(interface);
        if (interface == kAdapterInterface || interface == kDeviceInterface) {
            // '0' follows '/', so this is all that begins with the path and a slash.
            objects_.erase(objects_.lower_bound(path + "/"), objects_.lower_bound(path + "0"));
            objects_.erase(path);
            return;
        }
    }
    if (objects_[path].empty()) {
        objects_.erase(path);
    }
}

void Directory::change(const std::string& path, const std::string& interface,
                       const Properties& properties) {
    if (find(path, interface) != nullptr) {
        Properties& known = objects_[path][interface];
        for (const auto& [name, value] : properties) {
            known[name] = value;
        }
        if (saysDisconnected(properties)) {
            known["ServicesResolved"] = false;
        }
    }
}

const Properties* Directory::find(std::string_view path, std::string_view interface) const {
    const auto object = objects_.find(path);
    if (object == objects_.end()) {
        return nullptr;
    }
    const auto properties = object->second.find(interface);
    return properties != object->second.end() ? &properties->second : nullptr;
}

Strings Directory::below(const std::string& parent, std::string_view interface) const {
    Strings paths;
    for (auto object = objects_.lower_bound(parent + "/");
         object != objects_.end() && isBelow(object->first, parent); ++object) {
        if (object->second.contains(interface)) {
            paths.push_back(object->first);
        }
    }
    return paths;
}

}  // namespace pulsegate::bluez
