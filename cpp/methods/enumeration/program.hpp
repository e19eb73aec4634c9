#pragma once

#include <optional>

#include "methods/enumeration/real.hpp"

namespace zconvex::enumeration {

// y'Gy + g'y + constant, with G symmetric.
struct Quadratic {
    Matrix<Integer> gram;
    Vector<Integer> linear;
    Integer constant;

    Integer at(const Vector<Integer>& y) const;
};

// normal'y + offset, which must stay within its limits.
struct Form {
    Vector<Integer> normal;
    Integer offset;
    std::optional<Integer> lower;
    std::optional<Integer> upper;

    Integer at(const Vector<Integer>& y) const;
};

// Minimise a quadratic over the integer y that keep all forms within their limits. Everything here is exact.
struct Program {
    Quadratic objective;
    // Stands in for an objective that is not definite: it is, and is nowhere larger at feasible points.
    std::optional<Quadratic> minorant;
    Vector<Form> forms;
    Integer unit = 1;  // Divides every value of the objective.

    int rank() const { return static_cast<int>(objective.linear.size()); }
    const Quadratic& definite() const { return minorant ? *minorant : objective; }
    // The forms' values, if all are within their limits.
    std::optional<Vector<Integer>> feasible_values(const Vector<Integer>& y) const;

    void move_origin(const Vector<Integer>& y);
    // Changes nothing if it is stopped.
    void change_basis(const Matrix<Integer>& new_vectors, Stop& stop);
};

}  // namespace zconvex::enumeration
