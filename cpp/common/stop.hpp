#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>

namespace zconvex {

// Leaves a computation that has met a limit. Only the Graver engine has limits other than a Stop.
struct Stopped : std::exception {
    enum class Cause { requested, memory, pause };
    explicit Stopped(Cause cause = Cause::requested) : cause(cause) {}
    Cause cause;
};

// Tells a long computation when to give up. Any thread may ask; asking reads the clock, which costs some 30 ns.
class Stop {
public:
    // `tick` runs about every 50 ms, only on the thread that made this object, and returns true to stop.
    explicit Stop(double seconds, std::function<bool()> tick = {});

    bool requested();
    void check() {
        if (requested()) throw Stopped();
    }
    void request() { requested_.store(true, std::memory_order_relaxed); }
    double elapsed_seconds() const;

private:
    double seconds_;
    std::function<bool()> tick_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::thread::id owner_ = std::this_thread::get_id();
    double last_tick_ = 0;
    std::atomic<bool> requested_ = false;
};

// Lets inner loops check a Stop without reading the clock each time.
class StopPoller {
public:
    explicit StopPoller(Stop& stop) : stop_(stop) {}

    // Counts work done, and may throw Stopped.
    void spend(size_t work) {
        work_ += work;
        if (work_ < work_between_checks) return;
        work_ = 0;
        stop_.check();
    }

private:
    static constexpr size_t work_between_checks = 200;
    Stop& stop_;
    size_t work_ = 0;
};

}  // namespace zconvex
