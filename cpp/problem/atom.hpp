#pragma once

#include <functional>
#include <optional>
#include <variant>

#include "problem/change.hpp"

namespace zconvex {

// How a convex function behaves far out in one direction, from the tamest to the steepest.
enum class Tail {
    affine,   // It is a line from some point on.
    curved,   // Its slope rises towards a limit that it never reaches, as that of e^-t or -log t does.
    unknown,  // It is a user's callable.
    steep,    // It outgrows every line.
};

// weight * kind(scale * t + shift) for first <= t <= last, and 0 elsewhere: the twin of zconvex.problem.atom.Atom.
struct Atom {
    enum class Kind { linear, power, exponential, entropy, reciprocal, callable, logarithm, logistic, huber };
    using Callable = std::function<std::variant<Fraction, double>(const Integer&)>;

    Kind kind = Kind::linear;
    Fraction weight{1};
    Fraction scale{1};
    Fraction shift;
    std::optional<Integer> first;
    std::optional<Integer> last;
    Fraction exponent;  // Of a power, or the half-width of Huber's quadratic part.
    Callable callable;

    bool is_square() const { return kind == Kind::power && compare(exponent, {2}) == 0 && !first && !last; }
    bool is_active(const Integer& t) const { return (!first || *first <= t) && (!last || t <= *last); }
    // The atom t -> factor * value(inner_scale * t + inner_shift).
    Atom substituted(const Fraction& factor, const Fraction& inner_scale, const Fraction& inner_shift) const;
    // Adds factor * value(t).
    void add_value(const Fraction& factor, const Fraction& t, Total& total) const;
    // Adds value(to) - value(from).
    void add_change(const Integer& from, const Integer& to, Change& change) const;
    // Adds the limit of value(t + step) - value(t) as t goes the way of `step`, where the tail is affine or curved.
    Tail add_far_change(const Integer& step, Change& change) const;
    // A number whose product with each value is whole, or 0 where there is none.
    Integer denominator() const;
};

}  // namespace zconvex
