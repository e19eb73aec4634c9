#pragma once

#include <vector>

#include "methods/shared/network.hpp"

namespace zconvex::cycles {

// The nodes with far more neighbours than most, such as the one at a budget over many groups. Those with fewer come
// first.
std::vector<int> hubs_of(const Adjacency& graph);

}  // namespace zconvex::cycles
