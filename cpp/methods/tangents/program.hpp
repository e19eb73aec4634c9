#pragma once

#include <cmath>
#include <cstdint>
#include <memory>

#include "methods/shared/lines.hpp"
#include "methods/tangents/shape.hpp"

namespace zconvex::tangents {

struct Ranges {
    std::vector<double> lower;
    std::vector<double> upper;
};

// height >= shape(scale * argument + shift), for two variables.
//
// With a `divisor`, which is s = one_or_zero + sign * that variable, the argument is `rest` wherever s is 0, and the
// constraint is the perspective: height >= s f(rest + (argument - rest) / s) + (1 - s) f(rest). For a 0-1 variable that
// is the convex hull of being off and being on. For a 2-norm, the divisor is the norm and the shape is the square.
struct Epigraph {
    int height = 0;
    int argument = 0;
    std::shared_ptr<const Shape> shape;
    double scale = 1;
    double shift = 0;
    int divisor = -1;
    bool is_complemented = false;  // s is 1 - the divisor.
    double rest = 0;
    double blur = 0;  // The argument may be this far from `rest` where s is 0.

    double value(double u) const { return shape->value(scale * u + shift); }
    double slope(double u) const { return scale * shape->slope(scale * u + shift); }
    double least_at_rest() const { return value(rest) - (blur > 0 ? blur * std::abs(slope(rest)) : 0); }
};

// Minimise costs · x within the bounds, the rows' limits and the epigraphs.
struct Program {
    std::vector<double> costs;
    std::vector<uint8_t> is_integer;
    Ranges bounds;
    Lines rows;
    Ranges limits;
    std::vector<Epigraph> epigraphs;
    // What the rows imply, which only proofs use. Presolve sets it.
    Ranges implied;

    int size() const { return static_cast<int>(costs.size()); }
};

}  // namespace zconvex::tangents
