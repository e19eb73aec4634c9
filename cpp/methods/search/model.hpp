#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "methods/shared/landscape.hpp"
#include "problem/cost.hpp"

namespace zconvex::search {

template <class T>
struct Entry {
    int index;
    T value;
};

// A sparse matrix by rows, each in rising order of index.
template <class T>
struct Sparse {
    std::vector<size_t> starts{0};
    std::vector<Entry<T>> entries;

    int size() const { return static_cast<int>(starts.size()) - 1; }
    std::span<const Entry<T>> operator[](int row) const {
        return {entries.data() + starts[row], entries.data() + starts[row + 1]};
    }
};

// A convex cost on a row. Its argument is origin + stride * activity, kept within the cost's domain.
struct Curve {
    int row;
    Coordinate coordinate;
    Integer origin, stride;

    double value(int64_t activity) const;  // Less that at the origin, and finite.
};

// Minimise slope . x + square . x^2 + x' products x / 2 + the curves over a box that holds 0, with each row within its
// limits and one variable of each group at 1. No row's activity leaves -2^61 .. 2^61 within the box.
struct Model {
    std::vector<int64_t> lower, upper;
    std::vector<double> slope, square;
    Sparse<double> products;  // Symmetric, with nothing on the diagonal or within a group.
    Sparse<int64_t> rows;
    std::vector<int64_t> row_lower, row_upper;
    std::vector<std::vector<int>> groups;  // Disjoint sets of 0-1 variables.
    std::vector<Curve> curves;
    double curve_scale = 1;
    Sparse<int64_t> directions;  // Vectors that keep all equations and groups.
    Point start;                 // Feasible or not, but with one variable of each group at 1.

    // The rest is derived by `complete`.
    int size = 0;
    Sparse<int64_t> columns;
    // The strongest products between loose 0-1 variables, strongest first. No rows at all where products are alike.
    Sparse<double> bonds;
    std::vector<double> dense_products;       // Only where that is no waste.
    std::vector<int> group_of, curve_of_row;  // -1 for none.
    std::vector<int> loose;                   // The variables in no group.
    std::vector<double> row_scale;            // Makes a row's mean coefficient 1.
    std::vector<int64_t> row_reach;           // Its largest coefficient.
    bool is_narrow = true;                    // Unit steps cross the box soon.
    bool is_mirrored = false;                 // x and 1 - x always cost the same, as cuts do.

    void complete();
    double product(int i, int j) const;
    int64_t excess(int row, int64_t activity) const {
        return std::max<int64_t>({0, activity - row_upper[row], row_lower[row] - activity});
    }
    // The operations that count as one iteration: about those of one step of tabu search.
    int64_t work_per_iteration() const { return size + 100; }
};

}  // namespace zconvex::search
