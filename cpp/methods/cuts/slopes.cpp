#include "methods/cuts/slopes.hpp"

namespace zconvex::cuts {

namespace {

// Leaves room for the sum of the flows at a node.
constexpr int bits_of_a_flow = 46;

// A number times the factor, where that is whole and the error leaves only one choice.
std::optional<double> known_multiple(const Estimate& number, const CommonFactor& factor) {
    const Estimate multiple = number * factor.value.to_double();
    if (!factor.makes_all_whole || !(multiple.error + std::abs(multiple.value) * 0x1p-50 < 0.25)) return std::nullopt;
    return std::floor(multiple.value + 0.5);
}

}  // namespace

RoundedSlopes::RoundedSlopes(const ArcCosts& costs, const CommonFactor& factor)
    : costs_(costs), factor_(factor), memory_(costs) {
    const auto whole = [&](double x) { return known_multiple({x, std::abs(x) * 0x1p-48}, factor); };
    small_.reserve(costs.size());
    for (size_t arc = 0; arc < costs.size(); ++arc) {
        const auto lower = costs.lower(arc);
        const auto upper = costs.upper(arc);
        Small small{lower ? lower->to_double() : -HUGE_VAL, upper ? upper->to_double() : HUGE_VAL};
        const auto square = whole(costs.rounded(arc).square);
        const auto slope = whole(costs.rounded(arc).slope);
        if (costs.is_plain(arc) && square && slope) small = {small.lower, small.upper, *square, *slope};
        small_.push_back(small);
    }
}

void RoundedSlopes::choose_grain(double most) {
    grain_ = std::ldexp(1.0, std::ilogb(std::max(most, 1 / steepest_slope)) - bits_of_a_flow);
    if (factor_.makes_all_whole) grain_ = std::max(grain_, 1.0);
    inverse_grain_ = 1 / grain_;
}

double RoundedSlopes::computed(size_t arc, const Integer& t, const Integer& step) const {
    const Estimate change = costs_.estimate(arc, t, step);
    double most = known_multiple(change, factor_).value_or(change.most() * factor_.value.to_double());
    if (!std::isfinite(most)) most = costs_.change(arc, t, step).sign() < 0 ? -steepest_slope : HUGE_VAL;
    return std::max(most / std::abs(step.to_double()), -steepest_slope);
}

Exact ExactSlopes::computed(size_t arc, const Integer& t, const Integer& step) const {
    if (const auto known =
            costs_.is_plain(arc) ? known_multiple(costs_.estimate(arc, t, step), factor_) : std::nullopt) {
        return {in_lowest_terms({static_cast<int64_t>(*known), abs(step)})};
    }
    const Change change = costs_.change(arc, t, step);
    Fraction most = change.exact_part();
    if (!change.is_exact()) {
        const Estimate rounded = change.rounded_part();
        if (const double rest = rounded.value + rounded.error; std::abs(rest) < steepest_slope) {
            most = most + exactly(rest);
        } else if (rest < 0 || rounded.value == -HUGE_VAL) {
            most = most - exactly(steepest_slope);
        } else {
            return Exact::infinity();
        }
    }
    return {in_lowest_terms(most * Fraction{factor_.value, abs(step)})};
}

}  // namespace zconvex::cuts
