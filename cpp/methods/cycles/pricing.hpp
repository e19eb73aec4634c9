#pragma once

#include <cmath>
#include <vector>

#include "methods/shared/arc_pricing.hpp"

// The two arithmetics of `Scaling`. A slope is the cost of a move per unit of its length, times a common factor that
// makes most slopes whole.
namespace zconvex::cycles {

// Quick, and good for getting near the optimum.
struct RoundedPricing {
    using Price = double;

    double slope(const ArcCosts& costs, size_t arc, const Integer& flow, const Integer& step) const;
    static bool less(double a, double b) { return a < b; }
    static double tidied(double a) { return a; }
    static bool is_gain(double slope, double from, double to) {
        return slope + from - to < -1e-13 * (std::abs(slope) + std::abs(from) + std::abs(to));
    }

    double factor;
};

// Exact for rational costs. A rounded one counts with its error against it, so a gain is always real.
struct ExactPricing {
    using Price = Fraction;

    Fraction slope(const ArcCosts& costs, size_t arc, const Integer& flow, const Integer& step) const;
    static bool less(const Fraction& a, const Fraction& b) { return compare(a, b) < 0; }
    static Fraction tidied(Fraction a) { return in_lowest_terms(std::move(a)); }
    static bool is_gain(const Fraction& slope, const Fraction& from, const Fraction& to) {
        return less(slope + from, to);
    }

    Integer factor;
};

}  // namespace zconvex::cycles
