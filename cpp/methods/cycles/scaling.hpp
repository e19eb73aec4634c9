#pragma once

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "methods/cycles/feasible_flow.hpp"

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
        : prices(network.nodes),
          graph_(network, arcs),
          costs_(costs),
          pricing_(std::move(pricing)),
          flows_(flows),
          poller_(poller),
          offers_(graph_.ways.size()),
          labels_(network.nodes),
          order_(network.nodes) {
        for (size_t way = 0; way < offers_.size(); ++way) offers_[way].head = graph_.ways[way].head;
        // In their given order, nodes would push a growing front of saturated arcs before them.
        std::iota(order_.begin(), order_.end(), 0);
        std::shuffle(order_.begin(), order_.end(), std::minstd_rand());  // NOLINT(bugprone-random-generator-seed)
    }

    // Returns whether no negative cycle of this step length is left. If one is, the cost has fallen. After a phase that
    // returned true, one of half the length does too, by convexity.
    bool phase(const Integer& step) {
        begin(step);
        const std::vector<int> barred = take_gains();
        for (int64_t before = total_excess(); before > 0;) {
            for (const int node : order_) balance(node);
            const int64_t after = total_excess();
            before = after < before - before / 8 ? after : 0;
        }
        for (const int node : order_) {
            while (excess_[node] > 0) send_from(node);
        }
        bars_.assign(bars_.size(), 0);
        for (const int way : barred) refresh(way);
        for (size_t arc = 0; arc < moves_.size(); ++arc) {
            if (moves_[arc] != 0) flows_[arc] += step_ * moves_[arc];
        }
        return std::ranges::none_of(barred, [&](int way) { return is_gain(way); });
    }

    // Tries to show by new prices alone that no cycle of unit steps is negative (Bellman and Ford, cut short).
    bool correct_prices() {
        begin(1);
        std::deque<int> pending(order_.begin(), order_.end());
        std::vector<bool> is_pending(order_.size(), true);
        for (size_t visits_left = 20 * order_.size(); !pending.empty(); --visits_left) {
            if (visits_left == 0) return false;
            const int node = pending.front();
            pending.pop_front();
            is_pending[node] = false;
            for (int way = graph_.starts[node]; way < graph_.starts[node + 1]; ++way) {
                poller_.spend(1);
                if (!is_gain(way)) continue;
                const int head = offers_[way].head;
                prices[head] = Pricing::tidied(prices[node] + offers_[way].slope);
                if (!is_pending[head]) pending.push_back(head);
                is_pending[head] = true;
            }
        }
        return true;
    }

    // The lowest slope of any way at the end of the last phase, or 0.
    Price lowest_slope() const {
        Price lowest{};
        for (const Offer& offer : offers_) {
            if (offer.is_open && Pricing::less(offer.slope, lowest)) lowest = offer.slope;
        }
        return lowest;
    }

    std::vector<Price> prices;

private:
    struct Offer {
        Price slope{};
        int head = 0;
        bool is_open = false;
    };
    struct Label {
        Price distance{};
        int way = 0;
        int64_t reached = 0;  // In which search.
        int64_t settled = 0;
    };
    struct Entry {
        Price key;
        int item;

        bool operator<(const Entry& other) const { return Pricing::less(other.key, key); }
    };

    void begin(const Integer& step) {
        step_ = step;
        moves_.assign(flows_.size(), 0);
        bars_.assign(flows_.size(), 0);
        excess_.assign(graph_.nodes(), 0);
        for (size_t way = 0; way < offers_.size(); ++way) refresh(static_cast<int>(way));
    }

    void refresh(int index) {
        poller_.spend(1);
        const Way& way = graph_.ways[index];
        const Integer flow = flows_[way.arc] + step_ * moves_[way.arc];
        const Integer step = step_ * way.direction;
        const bool is_barred = bars_[way.arc] == way.direction && moves_[way.arc] == way.direction;
        offers_[index].is_open = !is_barred && costs_.allows(way.arc, flow + step);
        if (offers_[index].is_open) offers_[index].slope = pricing_.slope(costs_, way.arc, flow, step);
    }

    bool is_gain(int way) const {
        const Offer& offer = offers_[way];
        return offer.is_open && Pricing::is_gain(offer.slope, prices[graph_.tail(way)], prices[offer.head]);
    }

    void move(int index) {
        const Way& way = graph_.ways[index];
        moves_[way.arc] += way.direction;
        ++excess_[way.head];
        --excess_[graph_.tail(index)];
        refresh(index);
        refresh(way.reverse);
    }

    // A way that is a gain even after its step is barred for this phase, so that no cost can draw the flow off for
    // ever.
    std::vector<int> take_gains() {
        std::vector<int> barred;
        for (int index = 0; index < static_cast<int>(offers_.size()); ++index) {
            const Way& way = graph_.ways[index];
            if (moves_[way.arc] != 0 || !is_gain(index)) continue;
            move(index);
            if (!is_gain(index)) continue;
            bars_[way.arc] = way.direction;
            offers_[index].is_open = false;
            barred.push_back(index);
        }
        return barred;
    }

    int64_t total_excess() const {
        return std::accumulate(excess_.begin(), excess_.end(), int64_t{0},
                               [](int64_t sum, int64_t excess) { return sum + std::abs(excess); });
    }

    void push_entry(Price key, int item) {
        heap_.push_back({std::move(key), item});
        std::push_heap(heap_.begin(), heap_.end());
    }

    Entry pop_entry() {
        std::pop_heap(heap_.begin(), heap_.end());
        Entry least = std::move(heap_.back());
        heap_.pop_back();
        return least;
    }

    // Passes a node's whole excess or deficit to its neighbours, by the cheapest steps. Most of it cancels there, at a
    // small part of the cost of a search for each step.
    void balance(int node) {
        if (excess_[node] == 0) return;
        const bool sends = excess_[node] > 0;
        const auto key_of = [&](int way) {
            const Offer& offer = offers_[way];
            return sends ? offer.slope - prices[offer.head] : offer.slope + prices[graph_.tail(way)];
        };
        heap_.clear();
        poller_.spend(graph_.starts[node + 1] - graph_.starts[node]);
        for (int out = graph_.starts[node]; out < graph_.starts[node + 1]; ++out) {
            const int way = sends ? out : graph_.ways[out].reverse;
            if (offers_[way].is_open && offers_[out].head != node) heap_.push_back({key_of(way), way});
        }
        std::make_heap(heap_.begin(), heap_.end());
        while (excess_[node] != 0) {
            auto [key, way] = pop_entry();
            move(way);
            if (offers_[way].is_open) push_entry(key_of(way), way);
            if (excess_[node] == 0) prices[node] = Pricing::tidied(sends ? -key : key);
        }
    }

    // Dijkstra's search for the nearest deficit. There is one, since the steps taken so far can be taken back.
    void send_from(int source) {
        ++search_;
        heap_.clear();
        settled_.clear();
        labels_[source] = {Price{}, 0, search_, 0};
        push_entry(Price{}, source);
        int sink = -1;
        while (!heap_.empty() && (sink < 0 || Pricing::less(heap_.front().key, labels_[sink].distance))) {
            const int node = pop_entry().item;
            if (labels_[node].settled != search_) sink = settle(node, sink);
        }
        for (const int node : settled_) {
            prices[node] = Pricing::tidied(prices[node] + (labels_[node].distance - labels_[sink].distance));
        }
        for (int node = sink; node != source; node = graph_.tail(labels_[node].way)) move(labels_[node].way);
    }

    // Returns the nearest deficit seen so far.
    int settle(int node, int sink) {
        Label& own = labels_[node];
        own.settled = search_;
        own.distance = Pricing::tidied(std::move(own.distance));
        settled_.push_back(node);
        const Price start = own.distance + prices[node];
        poller_.spend(graph_.starts[node + 1] - graph_.starts[node]);
        for (int way = graph_.starts[node], end = graph_.starts[node + 1]; way < end; ++way) {
            const Offer& offer = offers_[way];
            if (!offer.is_open) continue;
            Price distance = start + offer.slope - prices[offer.head];
            if (sink >= 0 && !Pricing::less(distance, labels_[sink].distance)) continue;
            Label& label = labels_[offer.head];
            if (label.reached == search_ && (label.settled == search_ || !Pricing::less(distance, label.distance)))
                continue;
            if (Pricing::less(distance, own.distance)) distance = own.distance;  // Only rounding can cause this.
            label = {distance, way, search_, 0};
            if (excess_[offer.head] < 0) {
                sink = offer.head;
            } else {
                push_entry(std::move(distance), offer.head);
            }
        }
        return sink;
    }

    Adjacency graph_;
    const ArcCosts& costs_;
    Pricing pricing_;
    Flows& flows_;
    StopPoller& poller_;
    Integer step_;
    std::vector<Offer> offers_;    // By way.
    std::vector<int> moves_;       // By arc: the steps taken in this phase.
    std::vector<int> bars_;        // By arc: the direction in which it may take only one step, or 0.
    std::vector<int64_t> excess_;  // By node, in steps.
    std::vector<Label> labels_;
    std::vector<int> order_;
    std::vector<Entry> heap_;
    std::vector<int> settled_;
    int64_t search_ = 0;
};

}  // namespace zconvex::cycles
