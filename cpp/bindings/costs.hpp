#pragma once

#include <nanobind/nanobind.h>

#include <vector>

#include "problem/cost.hpp"

// From zconvex.solver.canonical to the core. A callable is borrowed: its Python object must outlive the result.
namespace zconvex::bindings {

namespace nb = nanobind;

Fraction to_fraction(nb::handle rational);
Cost to_cost(nb::handle cost);
std::vector<Coordinate> to_coordinates(nb::handle coordinates);

}  // namespace zconvex::bindings
