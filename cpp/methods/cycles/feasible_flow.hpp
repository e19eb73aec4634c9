#pragma once

#include <optional>
#include <vector>

#include "common/stop.hpp"
#include "methods/shared/arc_costs.hpp"
#include "methods/shared/network.hpp"

namespace zconvex::cycles {

using Flows = std::vector<Integer>;

// A circulation within the arcs' intervals, if there is one, by Dinic's maximum flow algorithm. It starts from the
// flows nearest to `guess`, which need not balance.
std::optional<Flows> feasible_flow(const Network& network, const ArcCosts& costs, Flows guess, StopPoller& poller);

}  // namespace zconvex::cycles
