#pragma once

#include "methods/cycles/feasible_flow.hpp"

namespace zconvex::cycles {

// What one more step along each way costs, while flows are moved in steps of one length and the nodes are out of
// balance.
template <class Pricing>
struct Residual {
    using Price = typename Pricing::Price;

    struct Offer {
        Price slope{};
        int head = 0;
        bool is_open = false;
    };

    Residual(const Network& network, const std::vector<int>& arcs, const ArcCosts& costs, Pricing pricing, Flows& flows,
             StopPoller& poller)
        : graph(network, arcs),
          costs(costs),
          pricing(std::move(pricing)),
          flows(flows),
          poller(poller),
          prices(network.nodes),
          offers(graph.ways.size()) {
        for (size_t way = 0; way < offers.size(); ++way) offers[way].head = graph.ways[way].head;
    }

    void begin(const Integer& length) {
        step = length;
        moves.assign(flows.size(), 0);
        bars.assign(flows.size(), 0);
        excess.assign(graph.nodes(), 0);
        for (size_t way = 0; way < offers.size(); ++way) refresh(static_cast<int>(way));
    }

    void refresh(int index) {
        poller.spend(1);
        const Way& way = graph.ways[index];
        const Integer flow = flows[way.arc] + step * moves[way.arc];
        const Integer change = step * way.direction;
        const bool is_barred = bars[way.arc] == way.direction && moves[way.arc] == way.direction;
        offers[index].is_open = !is_barred && costs.allows(way.arc, flow + change);
        if (offers[index].is_open) offers[index].slope = pricing.slope(costs, way.arc, flow, change);
    }

    bool is_gain(int way) const {
        const Offer& offer = offers[way];
        return offer.is_open && Pricing::is_gain(offer.slope, prices[graph.tail(way)], prices[offer.head]);
    }

    void move(int index) {
        const Way& way = graph.ways[index];
        moves[way.arc] += way.direction;
        ++excess[way.head];
        --excess[graph.tail(index)];
        refresh(index);
        refresh(way.reverse);
    }

    Adjacency graph;
    const ArcCosts& costs;
    Pricing pricing;
    Flows& flows;
    StopPoller& poller;
    Integer step;
    std::vector<Price> prices;    // By node.
    std::vector<Offer> offers;    // By way.
    std::vector<int> moves;       // By arc: the steps taken in this phase.
    std::vector<int> bars;        // By arc: the direction in which it may take only one step, or 0.
    std::vector<int64_t> excess;  // By node, in steps.
};

}  // namespace zconvex::cycles
