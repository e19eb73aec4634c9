#pragma once

#include "common/stop.hpp"
#include "methods/cuts/differences.hpp"
#include "methods/shared/arc_costs.hpp"

namespace zconvex::cuts {

struct Levelling {
    NetworkEnding ending = NetworkEnding::stopped;
    Heights heights;  // Feasible, or empty.
    Heights ray;
    std::vector<int> cycle;        // See Feasibility.
    std::vector<Fraction> prices;  // By arc, at an optimum. Under them each tension is the cheapest of its interval.
    int64_t cuts = 0;
};

// The cheapest heights under convex costs of the tensions. They are optimal when no set of nodes gains by moving up or
// down by 1, since the cuts of a network are the Graver basis of its tensions. It starts from `result.heights`, if
// there are any, and leaves feasible ones there even if a callable throws.
void find_cheapest(const Network& network, const ArcCosts& costs, Levelling& result, StopPoller& poller);

}  // namespace zconvex::cuts
