#include "bluez/peer.hpp"

#include <sys/socket.h>

#include <algorithm>

namespace pulsegate::bluez {
namespace {

constexpr double kPairTimeoutS = 30;
constexpr double kConnectTimeoutS = 12;
constexpr double kResolveTimeoutS = 15;
// BlueZ may say that the services are resolved just before it announces their objects.
constexpr double kObjectsFollowS = 0.5;
constexpr double kSteadyAfterS = 30;
// Paging a device that may be off holds the adapter for seconds, so it is done seldom.
constexpr double kUnseenEveryS = 30;

std::string explainFailure(std::string_view method, const Reply& reply, Radio radio) {
    if (method == "Pair") {
        return "pairing failed; check its pin (" + reply.error + ")";
    }
    // Connect takes no transport, and prefers the classic one for a device that advertises both.
    if (radio == Radio::LowEnergy && (reply.mentions("br-connection") || reply.mentions("BREDR"))) {
        return "BlueZ tries this dual-mode device over classic Bluetooth; give it as spp instead "
               "of ble, or set "
               "ControllerMode = le in /etc/bluetooth/main.conf";
    }
    return "connecting failed (" + reply.error + ")";
}

}  // namespace

Peer::Peer(const Stack& stack, config::Device settings, const drivers::DriverInfo& driver,
           links::Listener& listener, std::function<void(Peer&)> on_destroyed)
    : stack_(stack),
      settings_(std::move(settings)),
      driver_(driver),
      listener_(listener),
      on_destroyed_(std::move(on_destroyed)) {}

Peer::~Peer() {  // NOLINT(bugprone-exception-escape)
    if (gatt_) {
        gatt_->flush();
    }
    closeLink();
    // The link belongs to bluetoothd and would outlive us, and a connected device does not
    // advertise.
    if (state_ == State::Connecting || state_ == State::Up) {
        stack_.bus.call({pathOn(*adapter_), kDeviceInterface, "Disconnect"});
    }
    on_destroyed_(*this);
}

std::string Peer::pathOn(const Adapter& adapter) const {
    std::string name = settings_.address;
    std::ranges::replace(name, ':', '_');
    return adapter.path() + "/dev_" + name;
}

bool Peer::flag(const Adapter& adapter, std::string_view property) const {
    return valueOf<bool>(stack_.directory.find(pathOn(adapter), kDeviceInterface), property);
}

bool Peer::wants(const Adapter& adapter) const {
    const double now_s = stack_.loop.nowS();
    if (state_ != State::Waiting || now_s < not_before_s_ ||
        stack_.directory.find(pathOn(adapter), kDeviceInterface) == nullptr) {
        return false;
    }
    // A classic device that is paired often answers no inquiry, so it cannot be seen.
    return adapter.justSaw(pathOn(adapter), radio()) || flag(adapter, "Connected") ||
           flag(adapter, "ServicesResolved") ||
           (radio() == Radio::Classic && flag(adapter, "Paired") && now_s >= not_unseen_before_s_);
}

void Peer::queueOn(Adapter& adapter) {
    state_ = State::Queued;
    adapter_ = &adapter;
    adapter_fault_ = false;
}

void Peer::call(std::string_view method, std::vector<Argument> arguments, double timeout_s,
                std::function<void()> on_success) {
    deadline_s_ = stack_.loop.nowS() + timeout_s + 1;
    stack_.bus.call(
        {pathOn(*adapter_), kDeviceInterface, method, std::move(arguments), timeout_s},
        attempt_.guard([this, method, next = std::move(on_success)](const Reply& reply) {
            if (reply.ok() || reply.mentions("AlreadyConnected") ||
                reply.mentions("AlreadyExists")) {
                next();
                return;
            }
            if (reply.mentions("InProgress") || reply.mentions("already in progress")) {
                adapter_->hung(reply.error);
            } else if (reply.mentions("key-missing") && settings_.pair) {
                forgetDevice();
            }
            hangUp(explainFailure(method, reply, radio()));
        }));
}

void Peer::connect() {
    state_ = State::Connecting;
    link_answered_ = false;
    resolved_s_.reset();
    if (!settings_.pair || flag(*adapter_, "Paired")) {
        openLink();
        return;
    }
    call("Pair", {}, kPairTimeoutS, [this] { openLink(); });
}

void Peer::openLink() {
    const auto answered = [this] {
        link_answered_ = true;
        deadline_s_ = stack_.loop.nowS() + kResolveTimeoutS;
    };
    if (radio() == Radio::Classic) {
        call("ConnectProfile", {std::string(kSerialPortUuid)}, kConnectTimeoutS, answered);
    } else if (flag(*adapter_, "ServicesResolved")) {
        answered();
    } else {
        call("Connect", {}, kConnectTimeoutS, answered);
    }
}

void Peer::review() {
    if (state_ != State::Connecting && state_ != State::Up) {
        return;
    }
    const bool low_energy = radio() == Radio::LowEnergy;
    // A reply to Connect proves nothing, and BlueZ 5.66 does not always say Connected of a new
    // link.
    if (low_energy && gatt_ && !flag(*adapter_, "ServicesResolved")) {
        hangUp("the link was lost; it is switched off or out of range");
    } else if (state_ == State::Connecting && !gatt_ && stack_.loop.nowS() > deadline_s_) {
        hangUp(low_energy ? "its services did not appear" : "its serial port did not open");
    } else if (low_energy && link_answered_ && !gatt_ && flag(*adapter_, "ServicesResolved")) {
        resolved_s_ = resolved_s_.value_or(stack_.loop.nowS());
        if (stack_.loop.nowS() - *resolved_s_ > kObjectsFollowS) {
            subscribe();
        }
    }
}

void Peer::subscribe() {
    try {
        gatt_.emplace(stack_, pathOn(*adapter_), *driver_.gatt,
                      Gatt::Handlers{[this] { up(); },
                                     [this](drivers::Endpoint endpoint, drivers::Bytes bytes) {
                                         listener_.received(endpoint, bytes);
                                     },
                                     [this](const std::string& why) { restart(why); }});
    } catch (const std::runtime_error& error) {
        // BlueZ's cache of the services may be stale. Clearing it would also delete a bond.
        if (!flag(*adapter_, "Paired")) {
            forgetDevice();
        }
        hangUp(error.what());
    }
}

void Peer::valueChanged(const std::string& path, const ByteArray& value) {
    if (gatt_) {
        gatt_->valueChanged(path, value);
    }
}

bool Peer::takeSocket(Adapter& adapter, Descriptor socket) {
    if (radio() != Radio::Classic || state_ == State::Up || state_ == State::HangingUp) {
        return false;
    }
    adapter_ = &adapter;
    socket_.emplace(
        stack_.loop, std::move(socket),
        ByteStream::Handlers{
            [this](drivers::Bytes bytes) { listener_.received(drivers::kStream, bytes); },
            [this](const std::string& why) { hangUp("the link was lost (" + why + ")"); }});
    attempt_.renew();
    up();
    return true;
}

void Peer::up() {
    state_ = State::Up;
    up_since_s_ = stack_.loop.nowS();
    adapter_fault_ = false;
    wait_reason_.clear();
    adapter_->worked();
    listener_.linkUp();
}

void Peer::send(drivers::Endpoint endpoint, drivers::Bytes bytes) {
    if (socket_) {
        socket_->write(bytes);
    } else if (gatt_) {
        gatt_->write(endpoint, bytes);
    }
}

void Peer::restart(const std::string& why) {
    stack_.loop.post(attempt_.guard([this, why] {
        still_near_ = state_ == State::Up;
        hangUp(why);
    }));
}

void Peer::hangUp(
    std::string why) {  // NOLINT(performance-unnecessary-value-param): its owner may end here
    if (state_ != State::Connecting && state_ != State::Up) {
        return;
    }
    if (state_ == State::Up && stack_.loop.nowS() - up_since_s_ > kSteadyAfterS) {
        backoff_.reset();
    }
    closeLink();
    state_ = State::HangingUp;
    // Only this cancels an attempt: a call that has timed out goes on inside BlueZ.
    stack_.bus.call({pathOn(*adapter_), kDeviceInterface, "Disconnect"},
                    attempt_.guard([this](const Reply& reply) {
                        if (reply.timedOut()) {
                            adapter_->hung("it does not hang up");
                        }
                        wait();
                    }));
    listener_.linkDown(why);
}

void Peer::abandon(const std::string& why) {
    if (state_ != State::Waiting) {
        closeLink();
        wait();
        listener_.linkDown(why);
    }
}

void Peer::explainWait(const std::string& why, bool adapter_fault) {
    adapter_fault_ = adapter_fault;
    if (state_ == State::Waiting && why != wait_reason_) {
        wait_reason_ = why;
        listener_.linkDown(why);
    }
}

void Peer::forgetDevice() {
    stack_.bus.call(
        {adapter_->path(), kAdapterInterface, "RemoveDevice", {ObjectPath{pathOn(*adapter_)}}});
}

void Peer::closeLink() {
    attempt_.renew();
    gatt_.reset();
    if (socket_) {
        // bluetoothd holds a copy, so closing ours would not hang up.
        shutdown(socket_->descriptor(), SHUT_RDWR);
        socket_.reset();
    }
}

void Peer::wait() {
    adapter_->forget(pathOn(*adapter_));
    if (std::exchange(still_near_, false)) {
        adapter_->sawOn(pathOn(*adapter_), radio());
    }
    adapter_ = nullptr;
    state_ = State::Waiting;
    not_before_s_ = stack_.loop.nowS() + backoff_.next();
    not_unseen_before_s_ = stack_.loop.nowS() + kUnseenEveryS;
}

}  // namespace pulsegate::bluez
