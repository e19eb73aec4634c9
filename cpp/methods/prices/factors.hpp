#pragma once

#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// Sparse LU factors of some columns. Each column is matched with a row, and a solution stands at the index of that row.
class Factors {
public:
    // Dependent columns are left out. Rows that get no column count as absent, and a solve leaves their entries alone.
    Factors(const Lines& columns, int height);

    // -1 if the column was left out.
    int row_of(int column) const { return rows_[column]; }
    size_t entries() const { return lower_.lines.entries.size() + upper_.lines.entries.size(); }

    void solve(std::vector<double>& x) const {
        lower_.apply(x);
        upper_.apply(x);
    }
    void solve_transposed(std::vector<double>& x) const {
        upper_transposed_.apply(x);
        lower_transposed_.apply(x);
    }

private:
    // Steps that scale one entry and subtract multiples of it from others, so that a zero costs nearly nothing.
    struct Triangle {
        std::vector<Entry> pivots;
        Lines lines;

        void add(int index, double factor, std::span<const Entry> line);
        void apply(std::vector<double>& x) const;
    };

    std::vector<int> rows_;
    Triangle lower_;
    Triangle upper_;
    Triangle lower_transposed_;
    Triangle upper_transposed_;
};

}  // namespace zconvex::prices
