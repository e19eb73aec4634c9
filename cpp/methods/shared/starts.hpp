#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "common/stop.hpp"
#include "methods/shared/landscape.hpp"

namespace zconvex {

// Independent starts, numbered from `first`. What a start finds depends only on the seed, its number and its length,
// so threads and machines may share them out in any way.
struct Starts {
    uint64_t seed = 0;
    int64_t first = 0;
    std::vector<int64_t> lengths;  // In iterations.
    double target = -infinity;     // A cost that cannot be beaten.
};

// The best candidate of all threads. Among equals, that of the lowest start.
class BestCandidate {
public:
    void offer(const Candidate& candidate, int64_t start);
    Candidate best() const;
    std::optional<Point> news();  // The best point, if it is feasible and has changed since the last call.

private:
    mutable std::mutex mutex_;
    Candidate best_;
    int64_t start_ = 0;
    bool changed_ = false;
};

using LandscapeMaker = std::function<std::unique_ptr<Landscape>(int64_t start)>;

// Returns the number of iterations made.
int64_t run_starts(const LandscapeMaker& make, const Starts& starts, int threads, Stop& stop, BestCandidate& incumbent);

}  // namespace zconvex
