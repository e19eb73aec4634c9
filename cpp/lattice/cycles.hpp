#pragma once

#include <optional>
#include <vector>

#include "lattice/layout.hpp"

namespace zconvex::lattice {

struct Arc {
    size_t tail;
    size_t head;
};

// The arcs of a network, one for each column, if scaling the rows turns `equations` into its incidence matrix. The row
// of one node, the last, may be missing.
std::optional<std::vector<Arc>> as_network(const Matrix& equations, size_t width);

// The Graver basis of a network's matrix is its simple cycles. Appends those within the ranges to `cycles`, which is
// left with some of them if this throws Stopped.
void list_cycles(const std::vector<Arc>& arcs, const std::vector<Range>& ranges, Part& cycles, Resources& resources);

}  // namespace zconvex::lattice
