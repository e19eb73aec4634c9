#pragma once

#include "methods/tangents/incumbent.hpp"

namespace zconvex::tangents {

// Adds rounds of rounding cuts to a solved root, which must then be solved again. Returns a bound.
double strengthen_root(Relaxation& relaxation, const Incumbent& incumbent, const Relaxation::Fit& fit);

}  // namespace zconvex::tangents
