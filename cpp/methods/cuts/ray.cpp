#include "methods/cuts/ray.hpp"

#include "methods/cuts/descent.hpp"
#include "methods/cuts/slopes.hpp"

namespace zconvex::cuts {

namespace {

// The slopes that the costs have far out, so that a set which gains is a ray.
struct FarSlopes {
    using Slope = Exact;

    std::vector<std::array<Exact, 2>> slopes;  // By arc: down, then up.

    Exact operator()(size_t arc, const Integer& /*t*/, const Integer& step) const {
        return slopes[arc][step.sign() > 0 ? 1 : 0];
    }
};

}  // namespace

Ray find_ray(const Network& network, const Adjacency& graph, const std::vector<FarWay>& ways, StopPoller& poller) {
    Ray ray;
    const std::optional<std::vector<Integer>> slopes = discounted_slopes(ways);
    if (!slopes) return ray;
    FarSlopes far{std::vector(network.arcs.size(), std::array{Exact::infinity(), Exact::infinity()})};
    for (size_t i = 0; i < ways.size(); ++i) far.slopes[ways[i].arc][ways[i].direction > 0 ? 1 : 0] = {{(*slopes)[i]}};
    Integer least;
    for (const int sign : {1, -1}) {
        Heights heights(network.nodes);
        Descent descent(network, graph, far, heights, poller);
        for (const int node : descent.best_set(sign)) heights[node] = sign;
        Integer total;
        for (size_t i = 0; i < ways.size(); ++i) {
            if (tension(network.arcs[ways[i].arc], heights) == ways[i].direction) total += (*slopes)[i];
        }
        if (total >= least) continue;
        least = total;
        ray.direction = std::move(heights);
    }
    ray.is_unbounded = least < -static_cast<int64_t>(ways.size());
    return ray;
}

}  // namespace zconvex::cuts
