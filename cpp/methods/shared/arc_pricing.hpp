#pragma once

#include "methods/shared/arc_costs.hpp"

namespace zconvex {

// Irrational slopes beyond this are cut off, and those below its inverse are lost in their error.
constexpr double steepest_slope = 1e200;
constexpr int64_t most_rounded_bits = 900;  // Of a step that is priced in doubles.

// Makes most slopes whole.
struct CommonFactor {
    explicit CommonFactor(const ArcCosts& costs);

    Integer value = 1;
    bool makes_all_whole = true;
};

// Whether a unit step from t is a gain under the price, which the cutting off or the error of its slope may have
// hidden.
bool is_beyond_doubles(const ArcCosts& costs, size_t arc, const Integer& t, const Fraction& price);

}  // namespace zconvex
