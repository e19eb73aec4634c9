#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/stop.hpp"
#include "methods/shared/directions.hpp"
#include "problem/cost.hpp"

namespace zconvex {

// A row of numbers for each program.
struct Table {
    std::vector<Integer> entries;
    size_t width = 0;

    std::span<Integer> row(size_t program) { return {entries.data() + program * width, width}; }
};

// Programs that share their coordinates but for the following. Slopes and shifts are numerators, and each of their rows
// ends with its positive denominator.
struct Batch {
    size_t count = 0;
    Table points;  // The coordinates' values at a point of the program's lattice; afterwards, at the answer.
    Table slopes;  // They replace the slopes of the first coordinates.
    Table shifts;  // They are added to the arguments of the atoms of the last coordinates.
};

enum class Outcome : int8_t { unknown, feasible, optimal, infeasible, unbounded };

// Augments each program, from feasibility on. The outcomes are proved where `directions` is an untruncated test set.
std::vector<Outcome> solve_batch(const Directions& directions, const std::vector<Coordinate>& coordinates, Batch& batch,
                                 int threads, Stop& stop);

}  // namespace zconvex
