#include "methods/cycles/feasible_flow.hpp"

#include <algorithm>
#include <utility>

namespace zconvex::cycles {

namespace {

class Balancing {
public:
    Balancing(const Network& network, const ArcCosts& costs, Flows guess, StopPoller& poller)
        : graph_(network, costs.movable()),
          costs_(costs),
          poller_(poller),
          flows_(std::move(guess)),
          excess_(network.nodes) {
        for (size_t arc = 0; arc < costs.size(); ++arc) {
            Integer& flow = flows_[arc];
            if (const auto least = costs.lower(arc); least && flow < *least) flow = *least;
            if (const auto most = costs.upper(arc); most && flow > *most) flow = *most;
            excess_[network.arcs[arc].head] += flow;
            excess_[network.arcs[arc].tail] -= flow;
        }
    }

    std::optional<Flows> run() && {
        while (std::ranges::any_of(excess_, [](const Integer& excess) { return excess.sign() > 0; })) {
            measure_distances();
            next_ways_ = graph_.starts;
            for (int node = 0; node < graph_.nodes(); ++node) {
                // The nodes that this one reaches then have an excess and no way out: Hoffman's condition fails.
                if (excess_[node].sign() > 0 && distances_[node] == unreached) return std::nullopt;
            }
            for (int node = 0; node < graph_.nodes(); ++node) {
                while (excess_[node].sign() > 0 && find_path(node)) push(node);
            }
        }
        return std::move(flows_);
    }

private:
    static constexpr int unreached = -1;

    std::optional<Integer> limit(const Way& way) const {
        return way.direction > 0 ? costs_.upper(way.arc) : costs_.lower(way.arc);
    }

    bool is_open(const Way& way) const { return limit(way) != flows_[way.arc]; }

    // To the nearest node with a deficit.
    void measure_distances() {
        distances_.assign(graph_.nodes(), unreached);
        std::vector<int> queue;
        for (int node = 0; node < graph_.nodes(); ++node) {
            if (excess_[node].sign() >= 0) continue;
            distances_[node] = 0;
            queue.push_back(node);
        }
        for (size_t i = 0; i < queue.size(); ++i) {
            const int node = queue[i];
            poller_.spend(graph_.starts[node + 1] - graph_.starts[node]);
            for (int index = graph_.starts[node]; index < graph_.starts[node + 1]; ++index) {
                const Way& way = graph_.ways[index];
                if (distances_[way.head] != unreached || !is_open(graph_.ways[way.reverse])) continue;
                distances_[way.head] = distances_[node] + 1;
                queue.push_back(way.head);
            }
        }
    }

    bool find_path(int source) {
        path_.clear();
        for (int node = source; excess_[node].sign() >= 0;) {
            poller_.spend(1);
            int& next = next_ways_[node];
            if (next == graph_.starts[node + 1] || distances_[node] == 0) {
                if (path_.empty()) return false;
                node = graph_.tail(path_.back());
                path_.pop_back();
                ++next_ways_[node];
            } else if (const Way& way = graph_.ways[next];
                       distances_[way.head] == distances_[node] - 1 && is_open(way)) {
                path_.push_back(next);
                node = way.head;
            } else {
                ++next;
            }
        }
        return true;
    }

    void push(int source) {
        const int sink = graph_.ways[path_.back()].head;
        Integer amount = std::min(excess_[source], -excess_[sink]);
        for (const int index : path_) {
            const Way& way = graph_.ways[index];
            if (const auto end = limit(way)) amount = std::min(amount, abs(*end - flows_[way.arc]));
        }
        for (const int index : path_) flows_[graph_.ways[index].arc] += amount * graph_.ways[index].direction;
        excess_[source] -= amount;
        excess_[sink] += amount;
    }

    Adjacency graph_;
    const ArcCosts& costs_;
    StopPoller& poller_;
    Flows flows_;
    std::vector<Integer> excess_;
    std::vector<int> distances_;
    std::vector<int> next_ways_;
    std::vector<int> path_;
};

}  // namespace

std::optional<Flows> feasible_flow(const Network& network, const ArcCosts& costs, Flows guess, StopPoller& poller) {
    return Balancing(network, costs, std::move(guess), poller).run();
}

}  // namespace zconvex::cycles
