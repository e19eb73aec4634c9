#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "problem/atom.hpp"

namespace zconvex {

// square * t^2 + slope * t in doubles.
struct RoundedPolynomial {
    double square = 0;
    double slope = 0;

    // There is none where a coefficient is so large or so small that the error bound would fail.
    static std::optional<RoundedPolynomial> of(const Fraction& square, const Fraction& slope) {
        if (std::abs(square.binary_exponent()) >= 500 || std::abs(slope.binary_exponent()) >= 500) return std::nullopt;
        return RoundedPolynomial{square.to_double(), slope.to_double()};
    }

    // value(t + step) - value(t).
    Estimate estimate(const Integer& t, const Integer& step) const {
        const double length = step.to_double();
        const double bend = square * (t + t + step).to_double();
        return {length * (bend + slope), std::abs(length) * (std::abs(bend) + std::abs(slope)) * 0x1p-47};
    }
};

// square * t^2 + slope * t + the atoms, a Z-convex function of t: the twin of zconvex.canonical.coordinate.Cost.
// Only differences are offered, since totals would drown them.
class Cost {
public:
    Cost() = default;
    Cost(Fraction square, Fraction slope, std::vector<Atom> atoms = {});

    const Fraction& square() const { return square_; }
    const Fraction& slope() const { return slope_; }
    const std::vector<Atom>& atoms() const { return atoms_; }
    bool has_callables() const;

    // value(t + step) - value(t): quickly in floating point, or exactly as far as it is rational.
    Estimate estimate(const Integer& t, const Integer& step) const;
    void add_change(const Integer& t, const Integer& step, Change& change) const;
    // Adds the limit of that difference as t goes the way of `step`, where the tail is affine or curved.
    Tail add_far_change(const Integer& step, Change& change) const;
    // A number whose product with each difference is whole, or 0 where there is none.
    Integer denominator() const;

private:
    Fraction square_;
    Fraction slope_;
    std::vector<Atom> atoms_;
    std::optional<RoundedPolynomial> rounded_ = RoundedPolynomial{};  // Where that is all of it.
};

// The value of a linear form: the interval that it must stay in, and what it costs there.
struct Coordinate {
    std::optional<Integer> lower;
    std::optional<Integer> upper;
    Cost cost;

    bool allows(const Integer& t) const { return (!lower || *lower <= t) && (!upper || t <= *upper); }
    // A power of two, such that rounding hides neither change from t over a step that long. It is 1 unless the cost is
    // a callable whose neighbouring floats are nearly equal.
    Integer telling_step(const Integer& t) const;
};

// The least common multiple, or 0 if either is 0.
Integer common_denominator(const Integer& a, const Integer& b);

}  // namespace zconvex
