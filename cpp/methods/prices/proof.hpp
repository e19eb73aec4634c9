#pragma once

#include "methods/prices/root.hpp"
#include "methods/prices/tree.hpp"

namespace zconvex::prices {

// Why no point is better than a given one, or why there is none: one tree on the program as it is, with nothing left
// out that a checker would have to find again. A row's price is for a step of its grid.
struct Proof {
    struct End {
        int coordinate;
        int way;
        Integer value;
    };
    struct Node {
        Prices prices;
        std::optional<End> split;  // The next node's new end. The rest of the interval follows that subtree.
    };

    State state = State::going;  // There is a proof only if it is `finished`.
    std::vector<Integer> steps;  // By row.
    std::vector<End> walls;
    std::vector<Prices> against_walls;
    std::vector<Node> nodes;  // In the order of a depth-first search.
};

// `best` is an optimal point, or empty for an infeasible program. It gives up at the stop, or beyond `most_prices`.
Proof proof_of(canonical::Program program, const std::vector<Integer>& best, double unit, size_t most_prices,
               Stop& stop);

}  // namespace zconvex::prices
