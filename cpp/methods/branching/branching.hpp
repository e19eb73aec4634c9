#pragma once

#include <functional>

#include "common/stop.hpp"
#include "methods/shared/landscape.hpp"

namespace zconvex::branching {

// Minimise slope . y + the sum over i <= j of products[i][j] y_i y_j + the tables, over integers 0 <= y <= width with
// each row within its limits. Costs stay below 2^58 in size, and activities below 2^60.
struct Box {
    struct Row {
        std::vector<std::pair<int, int64_t>> form;
        int64_t lower, upper;
    };
    // Lower bounds on a convex function of a row's activity, from `first` on. The function is least at `lowest`.
    struct Table {
        int row;
        int64_t first, lowest;
        std::vector<int64_t> values;
    };

    std::vector<int64_t> width;
    std::vector<bool> ends_suffice;  // Some optimum has this variable at a bound.
    // In the order of branching: one variable, or several 0-1 variables of which exactly one is 1.
    std::vector<std::vector<int>> units;
    std::vector<int64_t> slope, products;  // A symmetric matrix.
    std::vector<Row> rows;
    std::vector<Table> tables;
};

struct Result {
    bool finished;
    int64_t bound;  // On all points.
    int64_t nodes;
};

// Offers every point that costs less than the cutoff. `offer` answers with a new cutoff.
Result exhaust(const Box& box, int64_t cutoff, const std::function<int64_t(const Point&)>& offer, Stop& stop);

}  // namespace zconvex::branching
