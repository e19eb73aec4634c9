#pragma once

#include <optional>

#include "canonical/program.hpp"

namespace zconvex::canonical {

// A program, with the constant that it leaves out.
struct Built {
    Program program;
    Total constant;
    bool is_contradictory = false;  // Some interval is empty, and the rest means nothing.
};

// Collects intervals and costs on affine rows of any scale, and merges those on parallel rows.
class Builder {
public:
    // An affine row as scale * (a coordinate) + offset. An empty row has no coordinate.
    struct Place {
        std::optional<size_t> coordinate;
        Fraction scale;
        Fraction offset;
    };

    // With n free variables that cost nothing.
    explicit Builder(size_t n, Total constant = {});

    size_t n() const { return n_; }
    static Place variable(size_t index) { return {index, {1}, {}}; }
    // Makes a coordinate for the row, unless a parallel one has one.
    Place locate(const SparseMatrix& matrix, size_t row, Fraction offset = {});

    void restrict(const Place& place, const Fraction& lower, const Fraction& upper);
    // Each takes the row's value for its argument u: square * u^2 + slope * u, and weight * function(scale * u +
    // shift).
    void add_polynomial(const Place& place, const Fraction& square, const Fraction& slope);
    void add_term(const Place& place, const std::shared_ptr<const Function>& function, const Fraction& weight,
                  const Fraction& scale, const Fraction& shift);
    // The interval and the cost that a program has on its coordinate k.
    void add_coordinate(const Place& place, const Program& program, size_t k);
    void add_cost(const Place& place, const Costs& costs, size_t k);
    void add_program(const Program& program);

    Built build() &&;

private:
    size_t find_or_keep_last_row();
    size_t hash_of(size_t row) const;

    size_t n_;
    SparseMatrix rows_;
    Indices slots_;  // A hash table of the rows, with -1 for none.
    Intervals intervals_;
    Costs costs_;
    Indices owners_;        // The coordinate of each term.
    Terms constant_terms_;  // They wait until their arguments are known to be feasible.
    Total constant_;
    bool is_contradictory_ = false;
};

}  // namespace zconvex::canonical
