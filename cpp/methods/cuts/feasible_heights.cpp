#include "methods/cuts/feasible_heights.hpp"

#include <algorithm>

namespace zconvex::cuts {

namespace {

std::vector<int> limited_arcs(const ArcCosts& costs) {
    std::vector<int> arcs;
    for (size_t arc = 0; arc < costs.size(); ++arc) {
        if (costs.lower(arc) || costs.upper(arc)) arcs.push_back(static_cast<int>(arc));
    }
    return arcs;
}

// Raises nodes as their neighbours demand (Bellman and Ford), in the order of Goldberg and Radzik, which takes a chain
// of precedences in one pass.
class Raising {
public:
    Raising(const Network& network, const ArcCosts& costs, StopPoller& poller)
        : graph_(network, limited_arcs(costs)),
          costs_(costs),
          poller_(poller),
          heights_(network.nodes),
          raisers_(network.nodes, -1),
          is_pending_(network.nodes),
          is_ordered_(network.nodes) {
        const int ground = network.nodes - 1;
        for (int j = 0; j < ground; ++j) {
            Integer value = std::max(Integer(), costs.lower(j).value_or(0));
            value = std::min(value, costs.upper(j).value_or(value));
            heights_[j] = network.arcs[j].head == j ? value : -value;
        }
        for (int node = 0; node <= ground; ++node) add_pending(node);
    }

    Feasibility run() && {
        for (int scans = 0; !pending_.empty();) {
            const std::vector<int> order = ordered_pending();
            for (auto node = order.rbegin(); node != order.rend(); ++node) scan(*node);
            scans += static_cast<int>(order.size());
            if (scans < graph_.nodes()) continue;
            scans = 0;
            if (std::vector<int> cycle = cycle_of_raisers(); !cycle.empty()) return {{}, std::move(cycle)};
        }
        for (Integer& height : heights_) height -= heights_.back();
        return {std::move(heights_), {}};
    }

private:
    // How far the far end of a way is too low. There is none where the interval is open.
    std::optional<Integer> shortfall(int node, const Way& way) const {
        poller_.spend(1);
        const std::optional<Integer> end = way.direction > 0 ? costs_.lower(way.arc) : costs_.upper(way.arc);
        return end ? std::optional(heights_[node] + *end * way.direction - heights_[way.head]) : std::nullopt;
    }

    void add_pending(int node) {
        if (!is_pending_[node]) pending_.push_back(node);
        is_pending_[node] = true;
    }

    bool is_demanding(int node) const {
        return std::ranges::any_of(graph_.ways_of(node),
                                   [&](const Way& way) { return shortfall(node, way).value_or(0).sign() > 0; });
    }

    // The nodes that will have to rise, and those that demand it, each after the nodes that it pushes.
    std::vector<int> ordered_pending() {
        std::vector<int> order;
        std::vector<std::pair<int, int>> path;  // Nodes, each with its next way.
        const auto enter = [&](int node) {
            is_ordered_[node] = true;
            path.emplace_back(node, graph_.starts[node]);
        };
        for (const int first : std::exchange(pending_, {})) {
            is_pending_[first] = false;
            if (!is_ordered_[first] && is_demanding(first)) enter(first);
            while (!path.empty()) {
                auto& [node, next] = path.back();
                if (next == graph_.starts[node + 1]) {
                    order.push_back(node);
                    path.pop_back();
                } else if (const Way& way = graph_.ways[next++];
                           !is_ordered_[way.head] && shortfall(node, way).value_or(-1).sign() >= 0) {
                    enter(way.head);
                }
            }
        }
        for (const int node : order) is_ordered_[node] = false;
        return order;
    }

    void scan(int node) {
        for (const Way& way : graph_.ways_of(node)) {
            const Integer rise = shortfall(node, way).value_or(0);
            if (rise.sign() <= 0) continue;
            heights_[way.head] += rise;
            raisers_[way.head] = node;
            add_pending(way.head);
        }
    }

    std::vector<int> cycle_of_raisers() const {
        std::vector<int> walks(graph_.nodes(), -1);  // From which node each was reached.
        for (int first = 0; first < graph_.nodes(); ++first) {
            int node = first;
            for (; node >= 0 && walks[node] < 0; node = raisers_[node]) walks[node] = first;
            if (node < 0 || walks[node] != first) continue;
            std::vector<int> cycle{node};
            while (raisers_[cycle.back()] != node) cycle.push_back(raisers_[cycle.back()]);
            return {cycle.rbegin(), cycle.rend()};
        }
        return {};
    }

    Adjacency graph_;
    const ArcCosts& costs_;
    StopPoller& poller_;
    Heights heights_;
    std::vector<int> raisers_;  // The neighbour that last raised each node.
    std::vector<int> pending_;
    std::vector<bool> is_pending_;
    std::vector<bool> is_ordered_;
};

}  // namespace

Feasibility feasible_heights(const Network& network, const ArcCosts& costs, StopPoller& poller) {
    return Raising(network, costs, poller).run();
}

}  // namespace zconvex::cuts
