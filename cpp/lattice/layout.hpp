#pragma once

#include <cstdint>
#include <vector>

#include "lattice/pages.hpp"
#include "lattice/rows.hpp"

// The form in which results are handed over.
namespace zconvex::lattice {

// Vectors on some of the columns.
struct Part {
    std::vector<size_t> columns;
    AnyRows rows;
    bool mirrored = true;  // Whether each row stands for its negative too.
};

// The parts' vectors that lie within the ranges, at most `most` of them, on all columns. There is one row for each pair
// g, -g: the one whose first nonzero entry is positive, unless only the other is within the ranges. Rows are sorted by
// 1-norm, then lexicographically.
AnyRows lay_out(std::vector<Part> parts, const std::vector<Range>& ranges, size_t most, ThreadPool& pool);

// The entries as 64-bit integers, or nothing if one does not fit. Empties `rows` if they do.
Pages take_as_int64(AnyRows& rows);

}  // namespace zconvex::lattice
