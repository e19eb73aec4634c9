#pragma once

#include <type_traits>

#include "methods/cuts/differences.hpp"
#include "methods/cuts/pseudoflow.hpp"

namespace zconvex::cuts {

// Moves sets of nodes up or down by one step, as long as that is a gain: the primal-dual algorithm of Kolmogorov and
// Shioura.
//
// The flow on an edge is at most the slope of its arc when the edge's tail moves alone; the rest is its room. A node's
// excess is what it gains on its own arc, less the flow out of it. So moving a set gains its excesses, less the room of
// the edges that leave it. If no excess is left, no set gains. Else the nodes where it is stuck are the best set. The
// edges that leave them are full, so by convexity their flows are still within the slopes after the move.
template <class Slopes>
class Descent {
public:
    using Slope = typename Slopes::Slope;

    // `graph` has the arcs that do not touch the ground. `heights` are feasible whenever control is outside.
    Descent(const Network& network, const Adjacency& graph, Slopes& slopes, Heights& heights, StopPoller& poller)
        : network_(network), graph_(graph), slopes_(slopes), heights_(heights), poller_(poller), flow_(graph, poller) {}

    // Makes up to so many moves each way. Returns the larger count: if that is lower, no set gains by this step.
    int64_t phase(const Integer& length, int64_t most_moves) {
        step_ = length * sign_;
        read_slopes();
        const int64_t first = move_sets(most_moves);
        turn();
        return std::max(first, move_sets(most_moves));
    }

    // The nodes that gain most by a unit step this way. They stay where they are.
    const std::vector<int>& best_set(int sign) {
        if (sign != sign_) turn();
        step_ = sign;
        read_slopes();
        read_excesses();
        return flow_.stuck_nodes();
    }

    // The derivative of the cost that the flow stands for, by arc. Those of the arcs to the ground follow from them.
    std::vector<Slope> prices() const {
        std::vector<Slope> prices(network_.arcs.size());
        for (size_t index = 0; index < graph_.ways.size(); ++index) {
            const Way& way = graph_.ways[index];
            if (way.direction == -sign_) prices[way.arc] = flow_.flows[index];
        }
        for (int node = 0; node < ground(); ++node) {
            const Slope sum = outflow(node);
            prices[node] = (network_.arcs[node].head == node) == (sign_ > 0) ? -sum : sum;
        }
        return prices;
    }

    template <class PriceOf>
    void start_from(const PriceOf& price_of) {
        for (size_t index = 0; index < graph_.ways.size(); ++index) {
            const Way& way = graph_.ways[index];
            flow_.flows[index] = way.direction == -sign_ ? price_of(way.arc) : -price_of(way.arc);
        }
    }

    int64_t cuts() const { return cuts_; }

private:
    using Edge = typename Pseudoflow<Slope>::Edge;
    static constexpr bool has_grain = std::is_same_v<Slope, double>;

    int ground() const { return network_.nodes - 1; }

    Slope on_the_grain(Slope slope) const {
        if constexpr (has_grain) return slopes_.on_the_grain(slope);
        return slope;
    }

    // For a move of the node's own arc, which is the one with its number.
    Slope own_slope(int node, const Integer& step) const {
        poller_.spend(1);
        const bool is_head = network_.arcs[node].head == node;
        return is_head ? slopes_(node, heights_[node], step) : slopes_(node, -heights_[node], -step);
    }

    // Leaves the slopes of an edge and its reverse in place of their rooms.
    void read_slopes(int node, int index) {
        poller_.spend(1);
        const Way& way = graph_.ways[index];
        const Integer t = (heights_[way.head] - heights_[node]) * way.direction;
        const Integer step = step_ * way.direction;
        flow_.edges[index].room = slopes_(way.arc, t, -step);
        flow_.edges[way.reverse].room = slopes_(way.arc, t, step);
    }

    // Takes the flow to within those slopes. Where rounding has made them cross, the lower one gives way.
    void fit_flow(int index) {
        Edge& edge = flow_.edges[index];
        Edge& reverse = flow_.edges[edge.reverse];
        const Slope most = on_the_grain(edge.room);
        const Slope least = std::min(-on_the_grain(reverse.room), most);
        Slope& flow = flow_.flows[index];
        flow = std::min(std::max(flow, least), most);
        flow_.flows[edge.reverse] = -flow;
        edge.room = most - flow;
        reverse.room = flow - least;
    }

    void read_slopes() {
        for (int node = 0; node < ground(); ++node) {
            for (int index = graph_.starts[node]; index < graph_.starts[node + 1]; ++index) {
                if (node < graph_.ways[index].head) read_slopes(node, index);
            }
        }
        if constexpr (has_grain) choose_grain();
        for (int index = 0; index < static_cast<int>(flow_.edges.size()); ++index) {
            if (index < flow_.edges[index].reverse) fit_flow(index);
        }
    }

    // No flow need exceed the sum of all gains. Larger ones are left from a far start, and would drown the slopes.
    void choose_grain() {
        double gains = 0;
        for (const Edge& edge : flow_.edges) gains -= std::min(0.0, edge.room);
        for (int node = 0; node < ground(); ++node) {
            gains -= std::min({0.0, own_slope(node, step_), own_slope(node, -step_)});
        }
        slopes_.choose_grain(gains);
        for (double& flow : flow_.flows) flow = on_the_grain(std::clamp(flow, -gains, gains));
    }

    void turn() {
        sign_ = -sign_;
        step_ = -step_;
        for (int index = 0; index < static_cast<int>(flow_.edges.size()); ++index) {
            Edge& edge = flow_.edges[index];
            if (index > edge.reverse) continue;
            std::swap(edge.room, flow_.edges[edge.reverse].room);
            std::swap(flow_.flows[index], flow_.flows[edge.reverse]);
        }
    }

    Slope outflow(int node) const {
        Slope sum{};
        for (int index = graph_.starts[node]; index < graph_.starts[node + 1]; ++index) {
            sum = sum + flow_.flows[index];
        }
        return sum;
    }

    void read_excess(int node) { flow_.excess[node] = -(on_the_grain(own_slope(node, step_)) + outflow(node)); }

    void read_excesses() {
        for (int node = 0; node < ground(); ++node) read_excess(node);
    }

    int64_t move_sets(int64_t most_moves) {
        read_excesses();
        for (int64_t moves = 0; moves < most_moves; ++moves) {
            ++cuts_;
            const std::vector<int>& nodes = flow_.stuck_nodes();
            if (nodes.empty()) return moves;
            for (const int node : nodes) heights_[node] += step_;
            for (const int node : nodes) follow_move(node);
        }
        return most_moves;
    }

    void follow_move(int node) {
        for (int index = graph_.starts[node]; index < graph_.starts[node + 1]; ++index) {
            Edge& edge = flow_.edges[index];
            if (flow_.is_stuck(edge.head)) continue;
            read_slopes(node, index);
            // Rounding must not move this flow, as the excess at its far end would be wrong.
            Edge& reverse = flow_.edges[edge.reverse];
            edge.room = std::max(Slope{}, on_the_grain(edge.room) - flow_.flows[index]);
            reverse.room = std::max(Slope{}, on_the_grain(reverse.room) + flow_.flows[index]);
        }
        read_excess(node);
    }

    const Network& network_;
    const Adjacency& graph_;
    Slopes& slopes_;
    Heights& heights_;
    StopPoller& poller_;
    Pseudoflow<Slope> flow_;
    int sign_ = 1;
    Integer step_;
    int64_t cuts_ = 0;
};

}  // namespace zconvex::cuts
