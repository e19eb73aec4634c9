#pragma once

#include <vector>

#include "problem/cost.hpp"

namespace zconvex::prices {

// A number of which all differences of the costs are whole multiples, or 0 if there is none of a useful size.
Fraction unit_of(const std::vector<Coordinate>& coordinates);

// The scale below which a difference of irrational costs may be taken for none, at these values of the coordinates: the
// least that one step changes any atom, or the unit of the rest. It is 0 if all costs are rational, or none applies.
double least_change(const std::vector<Coordinate>& coordinates, const std::vector<Integer>& values);

}  // namespace zconvex::prices
