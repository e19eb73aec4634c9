#pragma once

#include <optional>
#include <vector>

#include "problem/cost.hpp"

namespace zconvex::prices {

// A cost at origin + t * step, evaluated in doubles alone. That is some thirty times faster than Cost::estimate, but
// its error is a share of the values, and not of their difference.
class RoundedCost {
public:
    // None for callables, for functions in pieces, and for numbers near the ends of the range of doubles.
    static std::optional<RoundedCost> of(const Cost& cost, const Integer& origin, const Integer& step);

    // value(t + length) - value(t). The error is infinite or NaN where doubles cannot tell.
    Estimate change(double t, double length) const;

private:
    // weight * kind(scale * t + shift).
    struct Summand {
        Atom::Kind kind;
        double weight;
        double scale;
        double shift;
        double parameter;

        Estimate at(double t) const;
    };

    double square_ = 0;
    double slope_ = 0;
    std::vector<Summand> summands_;
};

}  // namespace zconvex::prices
