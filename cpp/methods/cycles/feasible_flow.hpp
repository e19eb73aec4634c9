#pragma once

#include <optional>
#include <vector>

#include "common/stop.hpp"
#include "methods/cycles/network.hpp"
#include "problem/cost.hpp"

namespace zconvex::cycles {

using Flows = std::vector<Integer>;

// The arcs whose interval is more than one point.
std::vector<int> movable_arcs(const std::vector<Coordinate>& coordinates);

// A circulation within the arcs' intervals, if there is one, by Dinic's maximum flow algorithm.
std::optional<Flows> feasible_flow(const Network& network, const std::vector<Coordinate>& coordinates,
                                   StopPoller& poller);

}  // namespace zconvex::cycles
