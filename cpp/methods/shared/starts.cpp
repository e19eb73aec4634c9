#include "methods/shared/starts.hpp"

#include <algorithm>
#include <atomic>

#include "common/thread_pool.hpp"
#include "methods/shared/evolution.hpp"

namespace zconvex {

void BestCandidate::offer(const Candidate& candidate, int64_t start) {
    const std::lock_guard lock(mutex_);
    if (best_.point.empty() || candidate.beats(best_) || (start < start_ && !best_.beats(candidate))) {
        best_ = candidate;
        start_ = start;
        changed_ = true;
    }
}

Candidate BestCandidate::best() const {
    const std::lock_guard lock(mutex_);
    return best_;
}

std::optional<Point> BestCandidate::news() {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(changed_, false) || !best_.is_feasible()) return std::nullopt;
    return best_.point;
}

int64_t run_starts(const LandscapeMaker& make, const Starts& starts, int threads, Stop& stop,
                   BestCandidate& incumbent) {
    const auto count = static_cast<int64_t>(starts.lengths.size());
    std::atomic<int64_t> next = 0, iterations = 0;
    // A start that meets the target ends only the later ones: an earlier one may still tie with it, and would win.
    std::atomic<int64_t> end = count;
    run_on_threads(static_cast<int>(std::clamp<int64_t>(count, 1, threads)), stop, [&](int) {
        for (int64_t index = next++; index < end && !stop.requested(); index = next++) {
            const int64_t start = starts.first + index;
            Random random(starts.seed, start);
            const auto found = [&](const Candidate& candidate) {
                incumbent.offer(candidate, start);
                if (!candidate.is_feasible() || candidate.cost > starts.target) return;
                int64_t known = end;
                while (index < known && !end.compare_exchange_weak(known, index)) continue;
            };
            iterations += evolve(
                *make(start), starts.lengths[index], random, [&] { return index >= end || stop.requested(); }, found);
        }
    });
    return iterations;
}

}  // namespace zconvex
