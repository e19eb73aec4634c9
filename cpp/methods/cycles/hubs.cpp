#include "methods/cycles/hubs.hpp"

#include <algorithm>
#include <utility>

namespace zconvex::cycles {

namespace {

constexpr int fewest_neighbours = 32;
constexpr int least_multiple_of_the_median = 8;

}  // namespace

std::vector<int> hubs_of(const Adjacency& graph) {
    if (graph.nodes() <= fewest_neighbours) return {};
    std::vector<int> neighbours(graph.nodes());
    std::vector<int> seen_from(graph.nodes(), -1);
    for (int node = 0; node < graph.nodes(); ++node) {
        for (const Way& way : graph.ways_of(node)) {
            if (std::exchange(seen_from[way.head], node) != node) ++neighbours[node];
        }
    }
    std::vector<int> sorted = neighbours;
    const auto median = sorted.begin() + graph.nodes() / 2;
    std::ranges::nth_element(sorted, median);
    std::vector<int> hubs;
    for (int node = 0; node < graph.nodes(); ++node) {
        if (neighbours[node] >= std::max(fewest_neighbours, least_multiple_of_the_median * *median))
            hubs.push_back(node);
    }
    std::ranges::stable_sort(hubs, {}, [&](int hub) { return neighbours[hub]; });
    return hubs;
}

}  // namespace zconvex::cycles
