#pragma once

#include "methods/assignment/swap_table.hpp"
#include "methods/shared/starts.hpp"

namespace zconvex::assignment {

// Permutations under tabu search by swaps, in 32-bit integers where the costs allow. Twin facilities must be adjacent,
// and not all facilities may be twins. The first walk of start 0 begins at `start`, unless that is empty.
LandscapeMaker swap_landscapes(const Costs<double>& costs, const Point& start);

}  // namespace zconvex::assignment
