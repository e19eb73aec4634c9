#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "methods/shared/random.hpp"

namespace zconvex {

using Point = std::vector<int64_t>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Candidate {
    Point point;
    double violation = infinity;  // 0 exactly where the point is feasible.
    double cost = infinity;

    bool is_feasible() const { return violation == 0; }
    bool beats(const Candidate& other) const {
        return violation != other.violation ? violation < other.violation : cost < other.cost;
    }
};

// Asked now and then during a walk. True ends the walk, which returns the best point it has seen.
using ShouldStop = std::function<bool()>;

// What a population needs of a kind of problem. An object serves one start, on one thread.
class Landscape {
public:
    virtual ~Landscape() = default;

    virtual int64_t walk_length() const = 0;  // In iterations.
    virtual Point fresh_point(Random& random) = 0;
    virtual Point cross(const Point& first, const Point& second, Random& random) = 0;
    // Changes about `count` entries.
    virtual void perturb(Point& point, int64_t count, Random& random) = 0;
    // The number of entries in which two points differ in a way that matters.
    virtual int64_t distance(const Point& first, const Point& second) const = 0;
    // The best point of a walk that begins at `point`.
    virtual Candidate walk(Point point, int64_t iterations, Random& random, const ShouldStop& should_stop) = 0;
};

}  // namespace zconvex
