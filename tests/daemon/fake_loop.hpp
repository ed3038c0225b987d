#pragma once

#include <atomic>
#include <list>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "loop/loop.hpp"

namespace pulsegate::test {

/// A loop whose time passes only when it is told to.
class FakeLoop final : public Loop {
public:
    double nowS() const override { return now_s_; }
    double utcS() const override { return now_s_ + utc_offset_s; }
    bool dateIsTrusted() const override { return date_is_trusted; }
    std::string bootId() const override { return boot_id; }
    void post(std::function<void()> work) override {
        const std::lock_guard lock(mutex_);
        posted_.push_back(std::move(work));
    }
    std::unique_ptr<Timer> makeTimer(std::function<void()> on_expiry) override {
        return std::make_unique<FakeTimer>(*this, std::move(on_expiry));
    }

    void advance(double duration_s) {
        const double until_s = now_s_ + duration_s;
        runPosted();
        while (FakeTimer* timer = firstDue(until_s)) {
            now_s_ = std::max<double>(now_s_, *std::exchange(timer->due_s, std::nullopt));
            const auto run = timer->on_expiry;
            run();
            runPosted();
        }
        now_s_ = until_s;
    }

    double utc_offset_s = 1.7e9;
    bool date_is_trusted = false;
    std::string boot_id = "first";

private:
    struct FakeTimer final : Timer {
        FakeTimer(FakeLoop& its_loop, std::function<void()> handler)
            : loop(its_loop), on_expiry(std::move(handler)) {
            loop.timers_.push_back(this);
        }
        ~FakeTimer() override { loop.timers_.remove(this); }
        void start(double delay_s) override { due_s = loop.now_s_ + delay_s; }
        void cancel() override { due_s.reset(); }

        FakeLoop& loop;
        std::function<void()> on_expiry;
        std::optional<double> due_s;
    };

    FakeTimer* firstDue(double until_s) const {
        FakeTimer* first = nullptr;
        for (FakeTimer* timer : timers_) {
            if (timer->due_s && *timer->due_s <= until_s &&
                (first == nullptr || timer->due_s < first->due_s)) {
                first = timer;
            }
        }
        return first;
    }

    void runPosted() {
        std::unique_lock lock(mutex_);
        const auto work = std::exchange(posted_, {});
        lock.unlock();
        for (const auto& one : work) {
            one();
        }
    }

    std::atomic<double> now_s_ = 1000;
    std::list<FakeTimer*> timers_;
    std::mutex mutex_;
    std::vector<std::function<void()>> posted_;
};

}  // namespace pulsegate::test
