#pragma once

#include "methods/cycles/feasible_flow.hpp"

namespace zconvex::cycles {

// Flows near the cheapest, whose nodes are out of balance by a unit or two, and prices to go with them.
struct Guess {
    Flows flows;
    std::vector<double> prices;
};

// Where nearly all arcs cost a square, each one's best real flow follows from the prices at its ends. Balancing one
// node's price after another then takes a few passes over the arcs, where scaling takes one for each bit of the flows.
// There is no guess if the costs are of another kind, or if that does not converge quickly. No proof rests on it.
std::optional<Guess> guess_by_relaxation(const Network& network, const ArcCosts& costs, StopPoller& poller);

}  // namespace zconvex::cycles
