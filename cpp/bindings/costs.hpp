#pragma once

#include <nanobind/nanobind.h>

#include <vector>

#include "bindings/vectors.hpp"
#include "problem/cost.hpp"
#include "problem/function.hpp"

// Functions and costs from Python to the core. A cost borrows its callables, which must outlive it.
namespace zconvex::bindings {

namespace nb = nanobind;

// From a tuple of atoms, which the result keeps alive and `atoms_of` gives back.
std::shared_ptr<const Function> to_function(nb::handle atoms);
nb::handle atoms_of(const Function& function);
// From a zconvex.problem.term_table.TermTable.
Terms to_terms(nb::handle table);
Cost to_cost(nb::handle cost);
std::vector<Coordinate> to_coordinates(nb::handle coordinates);

}  // namespace zconvex::bindings
