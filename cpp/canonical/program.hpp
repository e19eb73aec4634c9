#pragma once

#include <memory>
#include <vector>

#include "common/sparse_matrix.hpp"
#include "problem/cost.hpp"
#include "problem/function.hpp"

namespace zconvex::canonical {

// By coordinate. They are fractions for the sake of open ends; integer coordinates have whole ones.
struct Intervals {
    Fractions lower;
    Fractions upper;

    bool allow(size_t k, const Fraction& t) const { return compare(lower[k], t) <= 0 && compare(t, upper[k]) <= 0; }
    bool is_fixed(size_t k) const { return compare(lower[k], upper[k]) == 0; }
    bool is_free(size_t k) const { return !lower.end(k) && !upper.end(k); }
};

// Coordinate k costs squares[k] * t^2 + slopes[k] * t, and the terms from term_starts[k] up to term_starts[k + 1].
struct Costs {
    Fractions squares;
    Fractions slopes;
    Indices term_starts{0};
    Terms terms;

    bool is_zero(size_t k) const {
        return squares[k].sign() == 0 && slopes[k].sign() == 0 && term_starts[k] == term_starts[k + 1];
    }
    Cost of(size_t k) const;
};

// Minimise the sum of the coordinates' costs, with each in its interval: the body of
// zconvex.canonical.program.Canonical. The first n coordinates are the variables. The others are the rows, which are
// distinct primitive forms of two or more variables. Programs share what they have in common.
struct Program {
    size_t n = 0;
    std::shared_ptr<const SparseMatrix> rows;
    std::shared_ptr<const Intervals> intervals;
    std::shared_ptr<const Costs> costs;

    size_t size() const { return n + rows->height(); }
    std::vector<Coordinate> coordinates() const;
    // The values that the variables' bounds leave to a row.
    std::pair<Fraction, Fraction> implied_interval(size_t row) const;

    // The coordinates' values at the point z, which the next three take.
    Fractions values_at(Fractions z) const;
    bool allows(const Fractions& values) const;
    Total cost(const Fractions& values) const;
    // The exact part goes to `exact`.
    Change change(const Fractions& from, const Fractions& to, Total& exact) const;
};

// The program of some variables and of rows in those alone. `place` has each one's index among the chosen.
Program selection(const Program& program, std::span<const int64_t> variables, std::span<const int64_t> rows,
                  const Indices& place);

}  // namespace zconvex::canonical
