#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "common/stop.hpp"
#include "methods/shared/network.hpp"

namespace zconvex::cuts {

// Minimum cuts by Hochbaum's pseudoflow algorithm, with the highest label first. It starts from any flow, so each cut
// goes on from the last.
//
// The nodes form trees, and only a root has an excess or a deficit. A tree with an excess hangs itself on a node with a
// lower label and pushes the excess on to the new root. Where an edge is full, the tree breaks.
template <class Amount>
class Pseudoflow {
public:
    struct Edge {
        int head;
        int reverse;
        Amount room;  // It may be infinite, and so may a deficit.
    };

    Pseudoflow(const Adjacency& graph, StopPoller& poller)
        : flows(graph.ways.size()),
          excess(graph.nodes()),
          starts_(graph.starts),
          poller_(poller),
          nodes_(graph.nodes()),
          top_(graph.nodes()) {
        edges.reserve(graph.ways.size());
        for (const Way& way : graph.ways) edges.push_back({way.head, way.reverse, {}});
    }

    // Sends as much of the excesses to the deficits as the edges allow. Returns the nodes that the rest can reach: they
    // have no deficit, and all edges that leave them are full.
    const std::vector<int>& stuck_nodes() {
        while (reaches_a_deficit()) {
            start_afresh();
            for (relabels_left_ = relabels_for_a_node * top_; relabels_left_ > 0 && highest_ >= 0;) take_highest_root();
        }
        return reached_;
    }
    bool is_stuck(int node) const { return is_reached_[node] != 0; }

    std::vector<Edge> edges;  // By way, as are the flows.
    std::vector<Amount> flows;
    std::vector<Amount> excess;

private:
    static constexpr int none = -1;
    static constexpr int64_t relabels_for_a_node = 4;  // Between fresh starts.

    struct Node {
        int upward = none;  // The edge to its parent.
        int parent = none;
        int first_child = none;
        int next = none;  // The next sibling, or for a root the next one with an excess and the same label.
        int previous = none;
        int next_child = none;  // Where a search of the tree goes on.
        int next_edge = 0;
    };

    static bool is_positive(const Amount& amount) { return Amount{} < amount; }
    std::span<Edge> edges_of(int node) { return {edges.data() + starts_[node], edges.data() + starts_[node + 1]}; }

    bool reaches_a_deficit() {
        reached_.clear();
        is_reached_.assign(top_, 0);
        for (int node = 0; node < top_; ++node) {
            if (is_positive(excess[node])) reach(node);
        }
        for (size_t i = 0; i < reached_.size(); ++i) {
            poller_.spend(1);
            if (excess[reached_[i]] < Amount{}) return true;
            for (const Edge& edge : edges_of(reached_[i])) {
                if (is_reached_[edge.head] == 0 && is_positive(edge.room)) reach(edge.head);
            }
        }
        return false;
    }

    void reach(int node) {
        is_reached_[node] = 1;
        reached_.push_back(node);
    }

    // Makes each node a tree, with its distance to a deficit for a label. Otherwise the labels of a large region that
    // is cut off would rise one at a time.
    void start_afresh() {
        labels_.assign(top_, top_);
        reached_.clear();
        for (int node = 0; node < top_; ++node) {
            if (!(excess[node] < Amount{})) continue;
            labels_[node] = 0;
            reached_.push_back(node);
        }
        counts_.assign(top_ + 1, 0);
        roots_.assign(top_ + 1, none);
        highest_ = none;
        for (size_t i = 0; i < reached_.size(); ++i) {
            poller_.spend(1);
            const int node = reached_[i];
            nodes_[node] = {.next_edge = starts_[node]};
            ++counts_[labels_[node]];
            if (is_positive(excess[node])) add_root(node);
            for (const Edge& edge : edges_of(node)) {
                if (labels_[edge.head] != top_ || !is_positive(edges[edge.reverse].room)) continue;
                labels_[edge.head] = labels_[node] + 1;
                reached_.push_back(edge.head);
            }
        }
    }

    void add_root(int root) {
        nodes_[root].next = std::exchange(roots_[labels_[root]], root);
        highest_ = std::max(highest_, labels_[root]);
    }

    void take_highest_root() {
        const int root = roots_[highest_];
        if (root == none) {
            --highest_;
            return;
        }
        roots_[highest_] = nodes_[root].next;
        if (highest_ == top_ || (highest_ > 0 && counts_[highest_ - 1] == 0)) {
            set_aside(root);
        } else if (!merges(root)) {
            add_root(root);
        }
    }

    // No node has the next lower label, so this tree can reach no deficit.
    void set_aside(int root) {
        reached_.assign(1, root);
        for (size_t i = 0; i < reached_.size(); ++i) {
            --counts_[std::exchange(labels_[reached_[i]], top_)];
            for (int child = nodes_[reached_[i]].first_child; child != none; child = nodes_[child].next) {
                reached_.push_back(child);
            }
        }
    }

    // Searches the part of a tree that has the root's label for an edge to a lower one, and raises what has none.
    bool merges(int root) {
        const int label = labels_[root];
        for (int node = root;;) {
            poller_.spend(1);
            Node& own = nodes_[node];
            for (int& index = own.next_edge; index < starts_[node + 1]; ++index) {
                if (labels_[edges[index].head] != label - 1 || !is_positive(edges[index].room)) continue;
                hang(node, index);
                push_from(root);
                return true;
            }
            own.next_child = own.first_child;
            while (!has_child_with(node, label)) {
                --counts_[label];
                ++counts_[++labels_[node]];
                --relabels_left_;
                nodes_[node].next_edge = starts_[node];
                if (node == root) return false;
                node = nodes_[node].parent;
            }
            node = nodes_[node].next_child;
        }
    }

    bool has_child_with(int node, int label) {
        int& child = nodes_[node].next_child;
        while (child != none && labels_[child] != label) child = nodes_[child].next;
        return child != none;
    }

    // Hangs the tree on the far end of an edge, which turns the path from the edge to the old root round.
    void hang(int node, int edge) {
        while (true) {
            const int old = nodes_[node].upward;
            if (old != none) unlink(node);
            Node& own = nodes_[node];
            own.upward = edge;
            own.parent = edges[edge].head;
            own.previous = none;
            own.next = std::exchange(nodes_[edges[edge].head].first_child, node);
            if (own.next != none) nodes_[own.next].previous = node;
            if (old == none) return;
            node = edges[old].head;
            edge = edges[old].reverse;
        }
    }

    void unlink(int node) {
        Node& own = nodes_[node];
        (own.previous == none ? nodes_[own.parent].first_child : nodes_[own.previous].next) = own.next;
        if (own.next != none) nodes_[own.next].previous = own.previous;
        own.upward = none;
    }

    void push_from(int node) {
        Amount amount = std::exchange(excess[node], {});
        while (nodes_[node].upward != none) {
            const int index = nodes_[node].upward;
            Edge& edge = edges[index];
            if (edge.room < amount) {
                excess[node] = amount - edge.room;
                amount = edge.room;
                unlink(node);
                add_root(node);
                if (!is_positive(amount)) return;
            }
            Edge& reverse = edges[edge.reverse];
            edge.room = edge.room - amount;
            flows[index] = flows[index] + amount;
            reverse.room = reverse.room + amount;
            flows[edge.reverse] = -flows[index];
            node = nodes_[node].parent;
        }
        const bool was_listed = is_positive(excess[node]);
        excess[node] = excess[node] + amount;
        if (!was_listed && is_positive(excess[node])) add_root(node);
    }

    const std::vector<int>& starts_;
    StopPoller& poller_;
    std::vector<Node> nodes_;
    int top_;  // The number of nodes, and the label of those that can reach no deficit.
    std::vector<int> labels_;
    std::vector<int> counts_;  // By label, as is the next.
    std::vector<int> roots_;   // The first of those with an excess.
    int highest_ = none;
    int64_t relabels_left_ = 0;
    std::vector<int> reached_;
    std::vector<char> is_reached_;
};

}  // namespace zconvex::cuts
