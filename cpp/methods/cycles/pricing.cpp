#include "methods/cycles/pricing.hpp"

#include <algorithm>

namespace zconvex::cycles {

namespace {

double per_unit(double total, const Integer& step) {
    return std::clamp(total / std::abs(step.to_double()), -steepest_slope, steepest_slope);
}

}  // namespace

double RoundedPricing::slope(const ArcCosts& costs, size_t arc, const Integer& flow, const Integer& step) const {
    if (const double total = costs.estimate(arc, flow, step).value; std::isfinite(total))
        return factor * per_unit(total, step);
    const Change change = costs.change(arc, flow, step);
    return factor * change.sign() * steepest_slope;
}

Fraction ExactPricing::slope(const ArcCosts& costs, size_t arc, const Integer& flow, const Integer& step) const {
    const Change change = costs.change(arc, flow, step);
    const Fraction exact = change.exact_part() * Fraction{factor, abs(step)};
    if (change.is_exact()) return tidied(exact);
    // The exact part stays exact: it may be huge, and cancel around a cycle.
    const Estimate rounded = change.rounded_part();
    const double most = rounded.value + rounded.error;
    if (!std::isfinite(most)) return exactly(change.sign() * steepest_slope) * factor;
    return tidied(exact + exactly(per_unit(most, step)) * factor);
}

}  // namespace zconvex::cycles
