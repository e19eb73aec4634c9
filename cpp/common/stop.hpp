#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

namespace zconvex {

// Tells a long computation when to give up. Any thread may ask; asking reads the clock, which costs some 30 ns.
class Stop {
public:
    // `tick` runs about every 50 ms, only on the thread that made this object, and returns true to stop.
    explicit Stop(double seconds, std::function<bool()> tick = {});

    bool requested();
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

}  // namespace zconvex
