#pragma once

#include "methods/shared/arc_costs.hpp"

namespace zconvex {

constexpr int64_t endless_bits = 256;  // A callable that still falls this far beyond the start is given up on.

// A direction in which an arc stays open for ever at a finite slope. A ray can use no others.
struct FarWay {
    size_t arc;
    int direction;
    Fraction slope;
    bool is_curved;  // It never reaches that slope.
};

struct FarWays {
    explicit FarWays(const ArcCosts& costs);

    std::vector<FarWay> ways;
    bool has_callables = false;  // On open ways. Nothing is known of those, and they are left out.
};

// Whole slopes, whose sum along a ray is negative if the cost falls for ever: its slope is negative, or it is zero and
// never reached. The curved ways get a discount of 1, and all of those together do not outweigh a slope. There are none
// if no way falls.
std::optional<std::vector<Integer>> discounted_slopes(const std::vector<FarWay>& ways);

}  // namespace zconvex
