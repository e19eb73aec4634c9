#pragma once

#include "methods/prices/tree.hpp"

namespace zconvex::prices {

struct Effort {
    int64_t nodes = 0;
    int64_t work = 0;
};

// Searches a tree on threads that hand each other subtrees. The effort is counted even where it throws Stopped.
Tree::Ending search_together(const Quest& quest, Collector& collector, Pseudocosts& pseudocosts, int threads,
                             Stop& stop, Effort& effort);

}  // namespace zconvex::prices
