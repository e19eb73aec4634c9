#pragma once

#include "methods/shared/lines.hpp"

namespace zconvex {

struct Elimination {
    struct Pivot {
        int row;
        int column;
        double value;
    };

    std::vector<Pivot> pivots;
    Lines multipliers;  // By pivot, with the indices of rows.
    Lines rests;        // By pivot, the rest of its row, with the indices of columns.
};

// Gaussian elimination, with pivots by Markowitz's rule among the shortest columns. Dependent columns get no pivot.
Elimination eliminated(const Lines& columns, int height);

}  // namespace zconvex
