#pragma once

#include <memory>

#include "methods/blocks/block.hpp"
#include "methods/prices/team.hpp"

namespace zconvex::blocks {

// A way to search the frame of a root block by block. It offers its points to the root's incumbent.
class Strategy {
public:
    virtual ~Strategy() = default;

    // Does the next piece of work. The state is `going` unless it has to give up.
    virtual State advance(int threads, Stop& stop) = 0;
    // As in prices::Search.
    virtual double outlook() const = 0;

    // No point of the frame that is better than the incumbent's costs less.
    double bound() const { return bound_; }
    const Effort& effort() const { return effort_; }

protected:
    double bound_ = -HUGE_VAL;
    Effort effort_;
};

// The structure and the root must outlive them.
std::unique_ptr<Strategy> under_shared_rows(const Structure& structure, std::vector<Block> blocks, Root& root);
std::unique_ptr<Strategy> under_shared_variables(const Structure& structure, std::vector<Block> blocks, Root& root);

// Calls visit(i) for each i below the count, on threads if the work is worth them. It returns its work, or a negative
// number to have the rest skipped. Returns whether none did.
bool for_each_block(size_t count, int threads, Stop& stop, Effort& effort, const std::function<int64_t(size_t)>& visit);

}  // namespace zconvex::blocks
