#pragma once

#include <span>
#include <vector>

#include "common/fractions.hpp"

namespace zconvex {

// Row i has the entries from starts[i] up to starts[i + 1], by rising column and none of them 0: the twin of
// zconvex.exact.sparse.SparseMatrix.
struct SparseMatrix {
    Indices starts{0};
    Indices columns;
    Fractions values;

    size_t height() const { return starts.size() - 1; }
    void push_entry(int64_t column, Fraction value) {
        columns.push_back(column);
        values.push_back(std::move(value));
    }
    void end_row() { starts.push_back(static_cast<int64_t>(columns.size())); }

    Fraction row_times(size_t row, const Fractions& vector) const;
    // The factor that leaves whole entries with no common divisor, the first of them positive. 1 for an empty row.
    Fraction content(size_t row) const;
};

// From entries in any order. Those in one place add up.
SparseMatrix collected(size_t height, std::span<const int64_t> rows, std::span<const int64_t> columns,
                       const Fractions& values);
SparseMatrix product(const SparseMatrix& left, const SparseMatrix& right);
Fractions product(const SparseMatrix& matrix, const Fractions& vector);
Fractions contents(const SparseMatrix& matrix);

}  // namespace zconvex
