#pragma once

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "methods/cycles/hubs.hpp"
#include "methods/cycles/residual.hpp"

namespace zconvex::cycles {

// Balances the nodes along shortest paths, and changes the prices so that no way becomes a gain.
//
// A search that passes a hub has to look at all its neighbours. So the other nodes leave what they have too much or too
// little at the nearest hub, and each hub then gets rid of it in one search that goes on from step to step.
template <class Pricing>
class Routing {
public:
    using Price = typename Pricing::Price;

    explicit Routing(Residual<Pricing>& residual)
        : at_(residual),
          graph_(residual.graph),
          hubs_(hubs_of(graph_)),
          takes_all_(graph_.nodes()),
          labels_(graph_.nodes()) {}

    void run(const std::vector<int>& order) {
        for (int64_t before = total_excess(); before > 0;) {
            for (const int node : order) balance(node);
            const int64_t after = total_excess();
            before = after < before - before / 8 ? after : 0;
        }
        for (const int hub : hubs_) takes_all_[hub] = 1;
        for (const int sign : {1, -1}) {
            sign_ = sign;
            for (const int node : order) {
                while (takes_all_[node] == 0 && sign * at_.excess[node] > 0) send_from(node);
            }
        }
        for (const int hub : hubs_) {
            takes_all_[hub] = 0;
            if (at_.excess[hub] != 0) drain(hub);
        }
    }

private:
    struct Label {
        Price distance{};
        int way = 0;          // By which the search came.
        int64_t reached = 0;  // In which search.
        int64_t settled = 0;
    };
    struct Entry {
        Price key;
        int item;

        bool operator<(const Entry& other) const { return Pricing::less(other.key, key); }
    };

    int64_t total_excess() const {
        return std::accumulate(at_.excess.begin(), at_.excess.end(), int64_t{0},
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

    // A search from a deficit follows the ways backwards, and sees the prices with the other sign.
    int moved_by(int way) const { return sign_ > 0 ? way : graph_.ways[way].reverse; }
    Price signed_price(int node) const { return sign_ > 0 ? at_.prices[node] : -at_.prices[node]; }
    bool is_open(int way) const { return at_.offers[moved_by(way)].is_open; }
    bool is_end(int node) const { return takes_all_[node] != 0 || sign_ * at_.excess[node] < 0; }
    bool is_settled(int node) const { return labels_[node].settled == search_; }
    // `start` is the distance of the way's tail, plus its signed price.
    Price distance_by(int way, const Price& start) const {
        return start + at_.offers[moved_by(way)].slope - signed_price(at_.offers[way].head);
    }

    // Makes the ways to a settled node cost nothing beside the prices, where the search has come to `level`.
    void reprice(int node, const Price& level) {
        const Price fall = level - labels_[node].distance;
        at_.prices[node] = Pricing::tidied(sign_ > 0 ? at_.prices[node] - fall : at_.prices[node] + fall);
    }

    // Passes a node's whole excess or deficit to its neighbours, by the cheapest steps. Most of it cancels there, at a
    // small part of the cost of a search for each step.
    void balance(int node) {
        if (at_.excess[node] == 0) return;
        sign_ = at_.excess[node] > 0 ? 1 : -1;
        heap_.clear();
        at_.poller.spend(graph_.ways_of(node).size());
        for (int way = graph_.starts[node]; way < graph_.starts[node + 1]; ++way) {
            if (is_open(way) && at_.offers[way].head != node) heap_.push_back({distance_by(way, {}), way});
        }
        std::make_heap(heap_.begin(), heap_.end());
        while (at_.excess[node] != 0) {
            auto [key, way] = pop_entry();
            at_.move(moved_by(way));
            if (is_open(way)) push_entry(distance_by(way, {}), way);
            if (at_.excess[node] == 0) at_.prices[node] = Pricing::tidied(sign_ > 0 ? -key : key);
        }
    }

    // Dijkstra's search for the nearest end. There is one, since the steps taken so far can be taken back.
    void send_from(int source) {
        ++search_;
        heap_.clear();
        settled_.clear();
        labels_[source] = {Price{}, 0, search_, 0};
        push_entry(Price{}, source);
        int end = -1;
        while (!heap_.empty() && (end < 0 || Pricing::less(heap_.front().key, labels_[end].distance))) {
            const int node = pop_entry().item;
            if (!is_settled(node)) end = settle(node, end);
        }
        for (const int node : settled_) reprice(node, labels_[end].distance);
        move_along_path(source, labels_[end].way);
    }

    // Returns the nearest end seen so far.
    int settle(int node, int end) {
        Label& own = labels_[node];
        own.settled = search_;
        own.distance = Pricing::tidied(std::move(own.distance));
        settled_.push_back(node);
        const Price start = own.distance + signed_price(node);
        at_.poller.spend(graph_.ways_of(node).size());
        for (int way = graph_.starts[node], last = graph_.starts[node + 1]; way < last; ++way) {
            if (!is_open(way)) continue;
            Price distance = distance_by(way, start);
            if (end >= 0 && !Pricing::less(distance, labels_[end].distance)) continue;
            const int head = at_.offers[way].head;
            Label& label = labels_[head];
            if (label.reached == search_ && (label.settled == search_ || !Pricing::less(distance, label.distance)))
                continue;
            if (Pricing::less(distance, own.distance)) distance = own.distance;  // Only rounding can cause this.
            label = {distance, way, search_, 0};
            if (is_end(head)) {
                end = head;
            } else {
                push_entry(std::move(distance), head);
            }
        }
        return end;
    }

    // Takes a step along the labels from the source to the head of a way. Returns the first way of that path on which
    // the next step costs more, or else the last.
    int move_along_path(int source, int way) {
        for (int dearer = way;; way = labels_[graph_.tail(way)].way) {
            const auto& offer = at_.offers[moved_by(way)];
            const Price before = offer.slope;
            at_.move(moved_by(way));
            if (!offer.is_open || Pricing::less(before, offer.slope)) dearer = way;
            if (graph_.tail(way) == source) return dearer;
        }
    }

    // The heap holds the ways that leave the settled nodes. After a step, only the branch beyond the first way that
    // has become dearer is searched again.
    void drain(int hub) {
        ++search_;
        heap_.clear();
        sign_ = at_.excess[hub] > 0 ? 1 : -1;
        Price level{};
        grow(hub, -1, level);
        while (at_.excess[hub] != 0) {
            const auto [key, way] = pop_entry();
            const int head = at_.offers[way].head;
            if (!leaves_the_tree(way)) continue;
            if (Pricing::less(key, key_of(way))) continue;  // A later entry stands for this way.
            if (Pricing::less(level, key)) level = Pricing::tidied(key);
            if (!is_end(head)) {
                grow(head, way, level);
            } else if (const int dearer = move_along_path(hub, way); dearer != way) {
                cut_off(at_.offers[dearer].head, level);
            } else {
                offer(way);
            }
        }
        for (int node = 0; node < graph_.nodes(); ++node) {
            if (is_settled(node)) reprice(node, level);
        }
    }

    bool leaves_the_tree(int way) const {
        return is_open(way) && is_settled(graph_.tail(way)) && !is_settled(at_.offers[way].head);
    }

    Price key_of(int way) const {
        const int tail = graph_.tail(way);
        return distance_by(way, labels_[tail].distance + signed_price(tail));
    }

    void offer(int way) {
        at_.poller.spend(1);
        if (leaves_the_tree(way)) push_entry(key_of(way), way);
    }

    void grow(int node, int way, const Price& level) {
        labels_[node] = {level, way, search_, search_};
        for (int out = graph_.starts[node]; out < graph_.starts[node + 1]; ++out) offer(out);
    }

    void cut_off(int branch, const Price& level) {
        settled_.assign(1, branch);
        for (size_t i = 0; i < settled_.size(); ++i) {
            const int node = settled_[i];
            reprice(node, level);
            labels_[node].settled = 0;
            for (int way = graph_.starts[node]; way < graph_.starts[node + 1]; ++way) {
                const int head = at_.offers[way].head;
                if (is_settled(head) && labels_[head].way == way) settled_.push_back(head);
            }
        }
        for (const int node : settled_) {
            for (const Way& way : graph_.ways_of(node)) offer(way.reverse);
        }
    }

    Residual<Pricing>& at_;
    const Adjacency& graph_;
    std::vector<int> hubs_;
    std::vector<char> takes_all_;  // The hubs whose turn is still to come.
    int sign_ = 1;                 // Of the excess from which the present search starts.
    std::vector<Label> labels_;
    std::vector<Entry> heap_;
    std::vector<int> settled_;
    int64_t search_ = 0;
};

}  // namespace zconvex::cycles
