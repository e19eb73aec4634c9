#pragma once

#include "methods/tangents/program.hpp"

namespace zconvex::tangents {

// Powers of 2, so that scaling rounds nothing.
struct Scaling {
    std::vector<double> units;  // The simplex method sees each variable divided by its unit. An integer's is 1.
    double cost = 1;            // And the objective divided by this.
    double largest_cost = 0;    // Of one unit of a variable that is not fixed.
};

enum class Sizes {
    moderate,  // Wide bounds are far from tight, and shapes are used near 1.
    large,     // Values fill their ranges, however wide those are.
};

Scaling scaling_of(const Program& program, Sizes sizes);

double power_of_two_near(double size);

}  // namespace zconvex::tangents
