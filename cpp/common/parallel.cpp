#include "common/parallel.hpp"

#include <chrono>
#include <future>
#include <vector>

namespace zconvex {

void run_on_threads(int threads, Stop& stop, const std::function<void(int)>& work) {
    const auto stopping_on_failure = [&stop](const auto& action) {
        try {
            action();
        } catch (...) {
            stop.request();
            throw;
        }
    };
    std::vector<std::future<void>> others;  // Their destructors wait, so no thread outlives `work`.
    stopping_on_failure([&] {
        for (int thread = 1; thread < threads; ++thread) {
            others.push_back(
                std::async(std::launch::async, [&, thread] { stopping_on_failure([&] { work(thread); }); }));
        }
        work(0);
    });
    for (auto& other : others) {
        // Only this thread can hear Ctrl-C, so it keeps asking while it waits.
        while (other.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) stop.requested();
        other.get();
    }
}

}  // namespace zconvex
