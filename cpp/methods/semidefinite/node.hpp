#pragma once

#include <memory>
#include <optional>

#include "methods/semidefinite/relaxation.hpp"

namespace zconvex::semidefinite {

// Where a visit to a node left off.
struct Heritage {
    Merges merges;
    std::optional<Iterate> iterate;
    double margin = 2e-4;  // By this share of the diagonal's sum, what could be proved fell short of the estimate.
};

// The points of its heritage at which x[anchor] equals each of the `tied`.
struct Node {
    // The root first solves the basic relaxation, and then its inequalities take the proved bound past that.
    enum class Stage { basic, passing, beyond };

    std::shared_ptr<const Heritage> heritage;
    int anchor = 0;
    std::vector<Literal> tied = {};

    Wide bound = 0;
    double hope = 0;  // Of its estimate above the bound.
    double pull = 1;
    int depth = 0;
    int rounds = 0;  // Of earlier visits.
    Stage stage = Stage::basic;
    Wide basic_estimate = 0;

    Merges merges() const { return heritage->merges.joining(anchor, tied); }
    double estimate_above(Wide value) const { return to_double(bound - value) + hope; }
};

}  // namespace zconvex::semidefinite
