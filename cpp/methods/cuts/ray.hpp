#pragma once

#include "common/stop.hpp"
#include "methods/cuts/differences.hpp"
#include "methods/shared/far_ways.hpp"

namespace zconvex::cuts {

struct Ray {
    Heights direction;          // Along it the cost falls for ever. It is empty if there is none.
    bool is_unbounded = false;  // Else the fall comes to a limit.
};

// `graph` has the arcs that do not touch the ground.
Ray find_ray(const Network& network, const Adjacency& graph, const std::vector<FarWay>& ways, StopPoller& poller);

}  // namespace zconvex::cuts
