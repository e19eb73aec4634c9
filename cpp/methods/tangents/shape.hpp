#pragma once

#include <functional>
#include <limits>

namespace zconvex::tangents {

constexpr double infinity = std::numeric_limits<double>::infinity();

// A convex function of one number, in doubles. It is infinite outside its domain.
struct Shape {
    enum class Kind {
        power,        // |u|^parameter above 1, -u^parameter between 0 and 1, and u^parameter for u > 0 below 0.
        exponential,  // e^u
        entropy,      // u log u
        logarithm,    // -log u
        logistic,     // log(1 + e^u)
        huber,        // u^2 up to |u| = parameter, and continued by its tangents.
        table,        // Known only at the integers.
    };

    Kind kind = Kind::power;
    double parameter = 2;
    std::function<double(double)> table;

    bool is_square() const { return kind == Kind::power && parameter == 2; }
    double value(double u) const;
    // Not for a table. Outside the domain it is minus infinity.
    double slope(double u) const;
    // The lower end of the domain, which has no upper one.
    double start() const;
    // A bound on the values.
    double least() const;
};

}  // namespace zconvex::tangents
