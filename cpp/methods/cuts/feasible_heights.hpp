#pragma once

#include "common/stop.hpp"
#include "methods/cuts/differences.hpp"
#include "methods/shared/arc_costs.hpp"

namespace zconvex::cuts {

// One of the two is empty.
struct Feasibility {
    Heights heights;         // Every tension is within its interval.
    std::vector<int> cycle;  // Nodes, each of which must be so far above the one before that the cycle cannot close.
};

Feasibility feasible_heights(const Network& network, const ArcCosts& costs, StopPoller& poller);

}  // namespace zconvex::cuts
