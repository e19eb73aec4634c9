#include "methods/blocks/strategy.hpp"

#include <atomic>

#include "common/thread_pool.hpp"

namespace zconvex::blocks {

namespace {

// About half a millisecond, beside which the start of a thread is short.
constexpr int64_t least_work_for_threads = 100'000;

}  // namespace

bool for_each_block(size_t count, int threads, Stop& stop, Effort& effort,
                    const std::function<int64_t(size_t)>& visit) {
    std::atomic<int64_t> work = 0;
    std::atomic<bool> goes_on = true;
    const auto take = [&](size_t i) {
        if (!goes_on) return;
        stop.check();
        const int64_t own = visit(i);
        if (own < 0) goes_on = false;
        work += std::max<int64_t>(own, 0);
    };
    size_t done = 0;
    while (done < count && goes_on && (threads == 1 || work < least_work_for_threads)) take(done++);
    if (done < count && goes_on) ThreadPool(threads, stop).for_each(count - done, [&](size_t i) { take(done + i); });
    effort.work += work;
    return goes_on;
}

}  // namespace zconvex::blocks
