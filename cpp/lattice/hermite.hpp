#pragma once

#include <cstddef>
#include <vector>

#include "common/integer.hpp"
#include "lattice/resources.hpp"

namespace zconvex::lattice {

using Vector = std::vector<Integer>;
using Matrix = std::vector<Vector>;

// The first nonzero position from `start` on, or the length.
size_t leading_column(const Vector& row, size_t start = 0);

// row -= factor * other
void subtract_multiple(Vector& row, const Integer& factor, const Vector& other);

Matrix select_columns(const Matrix& rows, const std::vector<size_t>& columns);

// The Hermite basis of the lattice that the rows span: in echelon form, with positive pivots, and entries above a
// pivot d in [0, d).
Matrix hermite_basis(Matrix rows, const Resources& resources);

// The Hermite basis of {x in Z^width : equations x = 0}.
Matrix kernel_basis(const Matrix& equations, size_t width, const Resources& resources);

// Whether `vector` lies in the lattice of an echelon basis.
bool contains(const Matrix& basis, Vector vector);

}  // namespace zconvex::lattice
