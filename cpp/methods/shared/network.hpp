#pragma once

#include <span>
#include <vector>

namespace zconvex {

struct Arc {
    int tail;
    int head;
};

struct Network {
    int nodes = 0;
    std::vector<Arc> arcs;
};

// How a method on a network has ended.
enum class NetworkEnding {
    optimal,
    infeasible,
    unbounded,
    no_minimum,  // The cost falls for ever along the ray, or a callable's did for as far as it was followed.
    imprecise,   // Irrational costs overflow or underflow at the best point found.
    stopped,
};

// An arc as seen from one of its ends. A move along it changes the arc's flow in `direction`, 1 or -1.
struct Way {
    int head;
    int reverse;
    int arc;
    int direction;
};

// The ways out of node v are ways[starts[v]] .. ways[starts[v + 1] - 1].
struct Adjacency {
    Adjacency(const Network& network, const std::vector<int>& used_arcs) : starts(network.nodes + 1) {
        for (const int arc : used_arcs) {
            ++starts[network.arcs[arc].tail + 1];
            ++starts[network.arcs[arc].head + 1];
        }
        for (int node = 0; node < network.nodes; ++node) starts[node + 1] += starts[node];
        ways.resize(starts.back());
        std::vector<int> next = starts;
        for (const int arc : used_arcs) {
            const auto [tail, head] = network.arcs[arc];
            const int forward = next[tail]++;
            const int backward = next[head]++;
            ways[forward] = {head, backward, arc, 1};
            ways[backward] = {tail, forward, arc, -1};
        }
    }

    int nodes() const { return static_cast<int>(starts.size()) - 1; }
    std::span<const Way> ways_of(int node) const {
        return {ways.data() + starts[node], ways.data() + starts[node + 1]};
    }
    int tail(int way) const { return ways[ways[way].reverse].head; }

    std::vector<int> starts;
    std::vector<Way> ways;
};

}  // namespace zconvex
