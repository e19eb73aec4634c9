#include "methods/cycles/pricing.hpp"

#include <algorithm>

namespace zconvex::cycles {

namespace {

constexpr int64_t most_factor_bits = 200;

double per_unit(double total, const Integer& step) {
    return std::clamp(total / std::abs(step.to_double()), -steepest_slope, steepest_slope);
}

}  // namespace

CommonFactor::CommonFactor(const std::vector<Coordinate>& coordinates) {
    for (const Coordinate& x : coordinates) {
        Integer common = common_denominator(value, x.cost.denominator());
        if (common.sign() != 0 && common.bit_length() <= most_factor_bits) {
            value = std::move(common);
        } else {
            makes_all_whole = false;
        }
    }
}

double RoundedPricing::slope(const Cost& cost, const Integer& flow, const Integer& step) const {
    if (const double total = cost.estimate(flow, step).value; std::isfinite(total))
        return factor * per_unit(total, step);
    Change change;
    cost.add_change(flow, step, change);
    return factor * change.sign() * steepest_slope;
}

Fraction ExactPricing::slope(const Cost& cost, const Integer& flow, const Integer& step) const {
    Change change;
    cost.add_change(flow, step, change);
    const Fraction exact = change.exact_part() * Fraction{factor, abs(step)};
    if (change.is_exact()) return tidied(exact);
    // The exact part stays exact: it may be huge, and cancel around a cycle.
    const Estimate rounded = change.rounded_part();
    const double most = rounded.value + rounded.error;
    if (!std::isfinite(most)) return exactly(change.sign() * steepest_slope) * factor;
    return tidied(exact + exactly(per_unit(most, step)) * factor);
}

}  // namespace zconvex::cycles
