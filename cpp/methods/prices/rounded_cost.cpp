#include "methods/prices/rounded_cost.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::prices {

namespace {

using Kind = Atom::Kind;

// Covers the conversion of a fraction, which is within 2^-49, with a library function or a few operations after it.
constexpr double one_error = 0x1p-48;
// Within this share of its own scale, no function's slope can double around an argument.
constexpr double short_move = 0x1p-12;
constexpr double lost_to_underflow = 1e-300;
constexpr int most_exponent_of_two = 200;

struct Local {
    double value;
    double slope;  // At least the size of the derivative.
    double scale;  // Of the moves over which that can change much.
};

Local local(Kind kind, double parameter, double u) {
    const double size = std::abs(u);
    switch (kind) {
        case Kind::power: {
            const double value = std::pow(size, parameter);
            return {value, std::abs(parameter) * value / size, size / (1 + std::abs(parameter))};
        }
        case Kind::exponential: {
            const double value = std::exp(u);
            return {value, value, 1};
        }
        case Kind::logistic: {
            const double tail = std::exp(-size);
            return {std::max(u, 0.0) + std::log1p(tail), u > 0 ? 1 : tail, 1};
        }
        case Kind::huber:
            return {size <= parameter ? u * u : parameter * (2 * size - parameter), 2 * std::min(size, parameter),
                    size};
        case Kind::entropy:
            return {u * std::log(u), 1 + std::abs(std::log(u)), size};
        case Kind::logarithm:
            return {std::log(u), 1 / size, size};
        case Kind::reciprocal:
            return {1 / u, 1 / (u * u), size};
        case Kind::linear:
        case Kind::callable:
            break;
    }
    return {u, 1, HUGE_VAL};
}

}  // namespace

std::optional<RoundedCost> RoundedCost::of(const Cost& cost, const Integer& origin, const Integer& step) {
    bool fits = true;
    const auto rounded = [&](const Fraction& x) {
        fits = fits && (x.sign() == 0 || std::abs(x.binary_exponent()) < most_exponent_of_two);
        return x.to_double();
    };
    RoundedCost result;
    result.square_ = rounded(cost.square() * (step * step));
    result.slope_ = rounded((cost.square() * (origin * 2) + cost.slope()) * step);
    for (const Atom& atom : cost.atoms()) {
        if (atom.kind == Kind::callable || atom.first || atom.last) return std::nullopt;
        result.summands_.push_back({atom.kind, rounded(atom.weight), rounded(atom.scale * step),
                                    rounded(atom.scale * origin + atom.shift), rounded(atom.exponent)});
    }
    return fits ? std::optional(std::move(result)) : std::nullopt;
}

Estimate RoundedCost::Summand::at(double t) const {
    const double u = scale * t + shift;
    const double of_argument = (std::abs(scale * t) + std::abs(shift)) * one_error;
    const Local f = local(kind, parameter, u);
    if (!(of_argument < short_move * f.scale)) return {0, HUGE_VAL};
    // The rounding of the parameter: a power feels it through its logarithm, and Huber's loss at most twice.
    const double roundings = 4 + (kind == Kind::power ? std::abs(parameter * std::log(std::abs(u))) : 0);
    const double error = roundings * one_error * std::abs(f.value) + 2 * f.slope * of_argument + lost_to_underflow;
    return {weight * f.value, std::abs(weight) * error + lost_to_underflow};
}

Estimate RoundedCost::change(double t, double length) const {
    const double bend = square_ * (2 * t + length);
    Estimate sum{(bend + slope_) * length, (std::abs(bend) + std::abs(slope_)) * std::abs(length) * one_error};
    for (const Summand& summand : summands_) {
        const Estimate from = summand.at(t);
        const Estimate to = summand.at(t + length);
        sum.value += to.value - from.value;
        sum.error += from.error + to.error + std::abs(sum.value) * 0x1p-52;
    }
    return sum;
}

}  // namespace zconvex::prices
