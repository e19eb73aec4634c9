#pragma once

#include <cstdint>
#include <vector>

namespace zconvex::prices {

// Takes the points that a tree finds, and says which are still wanted.
class Collector {
public:
    virtual ~Collector() = default;

    // Takes the variables' values. The point need not be feasible, and may have come before.
    virtual void offer(const std::vector<double>& z) = 0;
    // Points that cost more are not wanted. It never rises.
    virtual double limit() const = 0;
    // A dive ends when this rises.
    virtual int64_t improvements() const { return 0; }
    // Whether to give up a node whose bound is within the limit, perhaps only by its doubt.
    virtual bool accepts_as_a_tie(double /*bound*/, double /*doubt*/) { return false; }
};

}  // namespace zconvex::prices
