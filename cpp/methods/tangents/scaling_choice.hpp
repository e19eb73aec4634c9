#pragma once

#include "methods/tangents/relaxation.hpp"

namespace zconvex::tangents {

// A bound of 10^9 may stand for no bound, or for a budget. Where that matters, a rough solve shows which it is.
Scaling chosen_scaling(const Program& program, uint64_t seed, Stop& stop);

}  // namespace zconvex::tangents
