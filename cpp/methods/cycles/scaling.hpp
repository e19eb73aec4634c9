#pragma once

#include <algorithm>
#include <deque>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "methods/cycles/routing.hpp"

namespace zconvex::cycles {

// Cancels the negative cycles of one step length at a time (capacity scaling, after Minoux).
//
// A cycle is not negative if, under some prices of the nodes, no way along it is a gain: slope + price of the tail is
// never below the price of the head. A phase takes one step along every way that is a gain, which closes no cycle yet,
// and then sends the excesses home along shortest paths, which keeps the other ways from becoming gains.
template <class Pricing>
class Scaling {
public:
    using Price = typename Pricing::Price;

    // Only the given arcs move. `flows` is a circulation whenever control is outside.
    Scaling(const Network& network, const std::vector<int>& arcs, const ArcCosts& costs, Pricing pricing, Flows& flows,
            StopPoller& poller)
        : at_(network, arcs, costs, std::move(pricing), flows, poller), routing_(at_), order_(network.nodes) {
        // In their given order, nodes would push a growing front of saturated arcs before them.
        std::iota(order_.begin(), order_.end(), 0);
        std::shuffle(order_.begin(), order_.end(), std::minstd_rand());  // NOLINT(bugprone-random-generator-seed)
    }

    // Returns whether no negative cycle of this step length is left. If one is, the cost has fallen. After a phase that
    // returned true, one of half the length does too, by convexity.
    bool phase(const Integer& step) {
        at_.begin(step);
        const std::vector<int> barred = take_gains();
        routing_.run(order_);
        at_.bars.assign(at_.bars.size(), 0);
        for (const int way : barred) at_.refresh(way);
        for (size_t arc = 0; arc < at_.moves.size(); ++arc) {
            if (at_.moves[arc] != 0) at_.flows[arc] += at_.step * at_.moves[arc];
        }
        return std::ranges::none_of(barred, [&](int way) { return at_.is_gain(way); });
    }

    // Tries to show by new prices alone that no cycle of unit steps is negative (Bellman and Ford, cut short).
    bool correct_prices() {
        at_.begin(1);
        std::deque<int> pending(order_.begin(), order_.end());
        std::vector<bool> is_pending(order_.size(), true);
        for (int64_t work_left = 20 * std::ssize(at_.offers); !pending.empty();) {
            if (work_left < 0) return false;
            const int node = pending.front();
            pending.pop_front();
            is_pending[node] = false;
            work_left -= std::ssize(at_.graph.ways_of(node));
            for (int way = at_.graph.starts[node]; way < at_.graph.starts[node + 1]; ++way) {
                at_.poller.spend(1);
                if (!at_.is_gain(way)) continue;
                const int head = at_.offers[way].head;
                at_.prices[head] = Pricing::tidied(at_.prices[node] + at_.offers[way].slope);
                if (!is_pending[head]) pending.push_back(head);
                is_pending[head] = true;
            }
        }
        return true;
    }

    // The lowest slope of any way at the end of the last phase, or 0.
    Price lowest_slope() const {
        Price lowest{};
        for (const auto& offer : at_.offers) {
            if (offer.is_open && Pricing::less(offer.slope, lowest)) lowest = offer.slope;
        }
        return lowest;
    }

    std::vector<Price>& prices() { return at_.prices; }

private:
    // A way that is a gain even after its step is barred for this phase, so that no cost can draw the flow off for
    // ever.
    std::vector<int> take_gains() {
        std::vector<int> barred;
        for (int index = 0; index < static_cast<int>(at_.offers.size()); ++index) {
            const Way& way = at_.graph.ways[index];
            if (at_.moves[way.arc] != 0 || !at_.is_gain(index)) continue;
            at_.move(index);
            if (!at_.is_gain(index)) continue;
            at_.bars[way.arc] = way.direction;
            at_.offers[index].is_open = false;
            barred.push_back(index);
        }
        return barred;
    }

    Residual<Pricing> at_;
    Routing<Pricing> routing_;
    std::vector<int> order_;
};

}  // namespace zconvex::cycles
