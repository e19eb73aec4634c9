#pragma once

#include "methods/search/chain.hpp"

namespace zconvex::search {

// Moves the state part of the way to another point. Between feasible points, it stays feasible.
class Recombination {
public:
    Recombination(State& state, Chain& chain) : state_(state), model_(state.model), chain_(chain) {}

    // Takes about half of the differences: at random, or those of one region of the variables' interactions.
    void cross(const Point& other, Random& random);
    // The differences fall into parts that share no row, group or product. Takes each part that lowers the cost.
    void merge(const Point& other);

private:
    void find_differences(const Point& other);
    std::vector<int> part_around(int variable);

    State& state_;
    const Model& model_;
    Chain& chain_;
    std::vector<int> differences_;
    std::vector<char> is_unvisited_, is_row_visited_;
};

Point mirrored(Point point);

}  // namespace zconvex::search
