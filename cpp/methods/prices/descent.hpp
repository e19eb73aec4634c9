#pragma once

#include "common/stop.hpp"
#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// Rounds the variables' values, and then moves one variable at a time: first toward the rows' intervals, and then to a
// lower cost. The result may still be infeasible.
std::vector<double> descended(const FloatProgram& program, std::span<const double> values, Stop& stop);

}  // namespace zconvex::prices
