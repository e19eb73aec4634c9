#pragma once

#include "methods/cycles/feasible_flow.hpp"

namespace zconvex::cycles {

struct Circulation {
    NetworkEnding ending = NetworkEnding::stopped;
    Flows flows;  // Feasible, or empty.
    Flows ray;
    int phases = 0;
};

// The cheapest circulation under convex costs. It is optimal when no cycle of unit steps is negative, since the cycles
// of a network are the Graver basis of its matrix. It starts from `result.flows`, if there are any, and leaves feasible
// flows there even if a callable throws.
void find_cheapest(const Network& network, const ArcCosts& costs, Circulation& result, StopPoller& poller);

}  // namespace zconvex::cycles
