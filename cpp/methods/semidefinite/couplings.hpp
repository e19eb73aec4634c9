#pragma once

#include <vector>

#include "methods/semidefinite/inequalities.hpp"
#include "methods/semidefinite/table.hpp"

namespace zconvex::semidefinite {

// The symmetric matrix of the weights less the priced inequalities, in floats. It has a slot for every ordered pair
// if it is dense, and else only for those of the edges and the inequalities.
struct Couplings {
    struct Slots {
        int upper, lower;
        float sign;
    };
    struct Pair {
        int first, second, slot;
    };

    Couplings(const SignProgram& program, double scale);

    // Finds the slots of the inequalities' terms, and leaves the weights as those of the edges alone.
    void lay_out(const Inequalities& inequalities);

    int n;
    bool is_dense;
    std::vector<Inequalities::Term> ends;  // Of the edges.
    std::vector<float> edge_weights;
    Table own_weights;  // Of the edges, if it is dense.

    Table weights, products;           // With one line, unless it is dense.
    std::vector<int> starts, columns;  // Unless it is dense.
    std::vector<Slots> slots;          // By term.
    std::vector<Pair> pairs;           // Those that terms have, each once.
};

}  // namespace zconvex::semidefinite
