#include "common/stop.hpp"

#include <utility>

namespace zconvex {

namespace {
constexpr double seconds_between_ticks = 0.05;
}

Stop::Stop(double seconds, std::function<bool()> tick) : seconds_(seconds), tick_(std::move(tick)) {}

double Stop::elapsed_seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

bool Stop::requested() {
    if (requested_.load(std::memory_order_relaxed)) return true;
    const double now = elapsed_seconds();
    if (now >= seconds_) {
        request();
    } else if (tick_ && std::this_thread::get_id() == owner_ && now - last_tick_ >= seconds_between_ticks) {
        if (tick_()) request();
        last_tick_ = elapsed_seconds();
    }
    return requested_.load(std::memory_order_relaxed);
}

}  // namespace zconvex
