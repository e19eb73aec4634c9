#pragma once

#include <vector>

#include "lattice/entries.hpp"
#include "lattice/hermite.hpp"

namespace zconvex::lattice {

// A lattice on some of the coordinates.
struct Summand {
    std::vector<size_t> columns;
    Matrix basis;  // In Hermite form, on those columns in that order.
};

// The finest direct sum. Its Graver basis is the union of the summands'. Columns that are always zero are in none.
std::vector<Summand> split_direct_sum(const Matrix& hermite, size_t width);

// Columns are lifted stage by stage, the tightest ranges first, since a range prunes only once its column is lifted.
int stage_of(const Range& range);

// Orders the columns by the stages of their `ranges`, which go by column, and each stage's pivots before its other
// columns. The pivots are chosen for a small determinant, since that is the index at which completion starts.
Summand order_columns(Summand summand, const std::vector<Range>& ranges, const Resources& resources);

}  // namespace zconvex::lattice
