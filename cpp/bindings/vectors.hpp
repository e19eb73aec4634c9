#pragma once

#include <nanobind/nanobind.h>

#include "common/sparse_matrix.hpp"
#include "common/total.hpp"

// The vectors and matrices of zconvex.exact, to and from the core. An array is of int64, or of Python's integers.
namespace zconvex::bindings {

namespace nb = nanobind;

Indices to_indices(nb::handle array);
// From an array or a list.
Integers to_integers(nb::handle values);
Fraction to_fraction(nb::handle rational);
// None is the infinity of the sign `side`.
Fraction to_limit(nb::handle rational, int side);
Fractions to_fractions(nb::handle rationals);
SparseMatrix to_matrix(nb::handle matrix);
// Each row is a dictionary from columns to numbers, or a sequence of such pairs.
SparseMatrix from_rows(nb::handle rows);

nb::object to_python(Integers values);
// An int, a fractions.Fraction, or None for an infinity.
nb::object to_python(const Fraction& value);
// Each gives the arguments of its twin's constructor. A total gives its summands.
nb::tuple to_python(Fractions values);
nb::tuple to_python(SparseMatrix matrix);
nb::tuple to_python(const Total& total);

}  // namespace zconvex::bindings
