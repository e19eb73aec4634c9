#pragma once

#include "methods/search/state.hpp"

namespace zconvex::search {

// Whether the model is one of set partitioning or covering, where feasible points lie too far apart for short moves:
// all rows count 0-1 variables, some need at least one, and a variable is in more than two on average.
bool is_partitioning(const Model& model);

// About the work of one `point_by_prices`.
int64_t pricing_work(const Model& model);

// Wedelin's heuristic, on the objective's linear part at the state's point. Each row in turn sets its price so that
// just the right number of its variables have a negative reduced cost, and pushes these and the others apart by a
// growing share of their gap, until all rows agree. The point it returns may be infeasible, but keeps the groups.
Point point_by_prices(State& state, Random& random, const ShouldStop& should_stop);

}  // namespace zconvex::search
