#pragma once

#include <cstdint>
#include <vector>

#include "lattice/resources.hpp"
#include "lattice/rows.hpp"
#include "lattice/scan.hpp"

// Where the pivot coordinates are confined to a small box, such as {-1, 0, 1}^r, much of the box may be minimal.
// Testing each of its points once, on all coordinates, is then cheaper than lifting them one by one.
namespace zconvex::lattice {

struct SweepState {
    size_t norm_done = 0;  // All minimal vectors up to this 1-norm on the pivots are known.
    size_t settled = 0;    // They are the first so many rows, by rising norm. Later rows are from the pass under way.
    size_t next_task = 0;  // Of that pass.
};

// At least as many as the lattice of an echelon basis has points within the ranges. Infinite if the box is too wide.
double points_in_box(const Matrix& basis, const std::vector<Range>& ranges);

// Completes `rows` to the minimal vectors within the ranges, or throws Stopped and leaves a state to go on from. The
// pivots of `basis` must be its first columns. If `mirrored`, it finds one vector of each pair.
void sweep(AnyRows& rows, SweepState& state, const Matrix& basis, const std::vector<Range>& ranges, bool mirrored,
           const Scanner& scanner, Resources& resources);

}  // namespace zconvex::lattice
