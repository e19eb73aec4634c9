#pragma once

#include "canonical/builder.hpp"
#include "common/stop.hpp"

// Exact simplifications that keep the feasible set and the numbering of the variables. Once `stop` is requested they
// only do less.
namespace zconvex::canonical {

// With each variable's bounds narrowed to what the rows allow, given the other variables' bounds.
Built tightened(const Program& program, Stop& stop);

// With tighter bounds, without the rows that they imply, and with fixed variables in no row and at no cost.
Built presolved(const Program& program, Stop& stop);

}  // namespace zconvex::canonical
