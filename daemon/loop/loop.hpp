#pragma once

#include <functional>
#include <memory>
#include <string>

namespace pulsegate {

/// Never fires once it is cancelled, started anew or destroyed.
class Timer {
public:
    virtual ~Timer() = default;

    virtual void start(double delay_s) = 0;
    virtual void cancel() = 0;
};

/// The one thread that owns the station, and its clocks.
class Loop {
public:
    virtual ~Loop() = default;

    /// Monotonic, from any origin.
    virtual double nowS() const = 0;
    /// Seconds since 1970. Only a label: it may step either way.
    virtual double utcS() const = 0;
    /// Whether a time server vouches for the date.
    virtual bool dateIsTrusted() const = 0;
    /// Differs after each start of the machine.
    virtual std::string bootId() const = 0;
    /// The only call that other threads may make.
    virtual void post(std::function<void()> work) = 0;
    virtual std::unique_ptr<Timer> makeTimer(std::function<void()> on_expiry) = 0;
};

/// A member that lets its owner hand out callbacks which do nothing once the owner is gone.
/// They must run on the owner's thread.
class Lifetime {
public:
    Lifetime() = default;
    Lifetime(const Lifetime&) = delete;
    Lifetime& operator=(const Lifetime&) = delete;
    ~Lifetime() = default;

    template <typename Callback>
    auto guard(Callback callback) const {
        return [alive = std::weak_ptr(token_),
                callback = std::move(callback)](auto&&... arguments) mutable {
            if (!alive.expired()) {
                callback(std::forward<decltype(arguments)>(arguments)...);
            }
        };
    }
    /// Voids the callbacks handed out so far.
    void renew() { token_ = std::make_shared<char>(); }

private:
    std::shared_ptr<char> token_ = std::make_shared<char>();
};

}  // namespace pulsegate
