#include "links/bluez/bus_messages.hpp"

#include <charconv>

namespace pulsegate::bluez {
namespace {

template <typename Wire, typename Ours>
bool convert(const sdbus::Variant& variant, Value& value) {
    if (!variant.containsValueOfType<Wire>()) {
        return false;
    }
    value = static_cast<Ours>(variant.get<Wire>());
    return true;
}

Value toValue(const sdbus::Variant& variant) {
    Value value;
    (void)(convert<ByteArray, ByteArray>(variant, value) || convert<bool, bool>(variant, value) ||
           convert<std::int16_t, std::int64_t>(variant, value) ||
           convert<std::uint16_t, std::int64_t>(variant, value) ||
           convert<std::string, std::string>(variant, value) ||
           convert<sdbus::ObjectPath, std::string>(variant, value) ||
           convert<Strings, Strings>(variant, value));
    return value;
}

template <typename Key, typename Map, typename TakeValue>
Map takeMap(sdbus::Message& message, const char* element_signature, const char* entry_signature,
            TakeValue take_value) {
    Map map;
    message.enterContainer(element_signature);
    while (message.enterDictEntry(entry_signature)) {
        Key key;
        message >> key;
        map[key] = take_value(message);
        message.exitDictEntry();
    }
    message.clearFlags();
    message.exitContainer();
    return map;
}

struct Method {
    const char* name;
    const char* takes;
    const char* gives;
    /// False rejects the call. The device is the first argument, where there is one.
    std::function<bool(const std::string& device, sdbus::MethodCall& call,
                       sdbus::MethodReply& reply)>
        handle;
};

std::unique_ptr<sdbus::IObject> exportObject(
    sdbus::IConnection& connection, std::string_view path, const char* interface,
    const std::vector<Method>& methods,
    const std::function<bool(const std::string& sender)>& trusted) {
    std::vector<ExportedMethod> exported;
    exported.reserve(methods.size());
    for (const Method& method : methods) {
        exported.push_back(
            {method.name, method.takes, method.gives, [method, trusted](sdbus::MethodCall call) {
                 sdbus::ObjectPath device;
                 if (method.takes[0] == 'o') {
                     call >> device;
                 }
                 sdbus::MethodReply reply = call.createReply();
                 if (!trusted(fieldText(call.getSender())) || !method.handle(device, call, reply)) {
                     throw sdbus::Error(ErrorName("org.bluez.Error.Rejected"),
                                        "not a configured device");
                 }
                 reply.send();
             }});
    }
    auto object = sdbus::createObject(connection, sdbus::ObjectPath(std::string(path)));
    addInterface(*object, interface, exported);
    return object;
}

}  // namespace

void append(sdbus::Message& message, const Argument& argument) {
    if (const auto* text = std::get_if<std::string>(&argument)) {
        message << *text;
    } else if (const auto* path = std::get_if<ObjectPath>(&argument)) {
        message << sdbus::ObjectPath(path->text);
    } else if (const auto* bytes = std::get_if<ByteArray>(&argument)) {
        message << *bytes;
    } else if (const auto* flag = std::get_if<bool>(&argument)) {
        message << sdbus::Variant(*flag);
    } else {
        std::map<std::string, sdbus::Variant> options;
        for (const auto& [key, option] : std::get<Options>(argument)) {
            options[key] =
                std::visit([](const auto& value) { return sdbus::Variant(value); }, option);
        }
        message << options;
    }
}

Properties takeProperties(sdbus::Message& message) {
    return takeMap<std::string, Properties>(message, "{sv}", "sv", [](sdbus::Message& entry) {
        sdbus::Variant variant;
        entry >> variant;
        return toValue(variant);
    });
}

Interfaces takeInterfaces(sdbus::Message& message) {
    return takeMap<std::string, Interfaces>(message, "{sa{sv}}", "sa{sv}", takeProperties);
}

Objects takeObjects(sdbus::Message& message) {
    return takeMap<sdbus::ObjectPath, Objects>(message, "{oa{sa{sv}}}", "oa{sa{sv}}",
                                               takeInterfaces);
}

std::vector<std::unique_ptr<sdbus::IObject>> exportAgentAndProfile(
    sdbus::IConnection& connection, Bus::Listener& listener,
    const std::function<bool(const std::string& sender)>& trusted) {
    using Device = const std::string&;
    using In = sdbus::MethodCall&;
    using Out = sdbus::MethodReply&;
    const auto accept = [](Device /*device*/, In /*call*/, Out /*reply*/) { return true; };
    const auto authorise = [&listener](Device device, In /*call*/, Out /*reply*/) {
        return listener.authorises(device);
    };
    const auto give_pin = [&listener](Device device, In /*call*/, Out reply) {
        const auto pin = listener.pinFor(device);
        reply << pin.value_or("");
        return pin.has_value();
    };
    const auto give_passkey = [&listener](Device device, In /*call*/, Out reply) {
        const std::string pin = listener.pinFor(device).value_or("");
        std::uint32_t passkey = 0;
        const auto [end, error] = std::from_chars(pin.data(), pin.data() + pin.size(), passkey);
        reply << passkey;
        return error == std::errc() && *end == '\0';
    };
    const auto take_socket = [&listener](Device device, In call, Out /*reply*/) {
        sdbus::UnixFd socket;
        call >> socket;
        return listener.serialConnected(device, Descriptor(socket.release()));
    };
    const auto drop_socket = [&listener](Device device, In /*call*/, Out /*reply*/) {
        listener.serialDisconnected(device);
        return true;
    };
    std::vector<std::unique_ptr<sdbus::IObject>> objects;
    objects.push_back(exportObject(connection, Bus::kAgentPath, "org.bluez.Agent1",
                                   {{"Release", "", "", accept},
                                    {"Cancel", "", "", accept},
                                    {"RequestPinCode", "o", "s", give_pin},
                                    {"RequestPasskey", "o", "u", give_passkey},
                                    {"DisplayPinCode", "os", "", authorise},
                                    {"DisplayPasskey", "ouq", "", authorise},
                                    {"RequestConfirmation", "ou", "", authorise},
                                    {"RequestAuthorization", "o", "", authorise},
                                    {"AuthorizeService", "os", "", authorise}},
                                   trusted));
    objects.push_back(exportObject(connection, Bus::kProfilePath, "org.bluez.Profile1",
                                   {{"Release", "", "", accept},
                                    {"NewConnection", "oha{sv}", "", take_socket},
                                    {"RequestDisconnection", "o", "", drop_socket}},
                                   trusted));
    return objects;
}

}  // namespace pulsegate::bluez
