#include "problem/cost.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace zconvex {

Cost::Cost(Fraction square, Fraction slope, std::vector<Atom> atoms)
    : square_(std::move(square)),
      slope_(std::move(slope)),
      atoms_(std::move(atoms)),
      rounded_(atoms_.empty() ? RoundedPolynomial::of(square_, slope_) : std::nullopt) {}

bool Cost::has_callables() const {
    return std::ranges::any_of(atoms_, [](const Atom& atom) { return atom.kind == Atom::Kind::callable; });
}

Estimate Cost::estimate(const Integer& t, const Integer& step) const {
    if (rounded_) return rounded_->estimate(t, step);
    Change change;
    add_change(t, step, change);
    return change.estimate();
}

void Cost::add_change(const Integer& t, const Integer& step, Change& change) const {
    if (step.sign() == 0) return;
    const Integer to = t + step;
    if (square_.sign() != 0) {
        change.add((square_ * (t + to) + slope_) * step);
    } else if (slope_.sign() != 0) {
        change.add(slope_ * step);
    }
    for (const Atom& atom : atoms_) atom.add_change(t, to, change);
}

Tail Cost::add_far_change(const Integer& step, Change& change) const {
    if (square_.sign() != 0) return Tail::steep;
    change.add(slope_ * step);
    Tail tail = Tail::affine;
    for (const Atom& atom : atoms_) tail = std::max(tail, atom.add_far_change(step, change));
    return tail;
}

Integer Cost::denominator() const {
    Integer common = common_denominator(square_.denominator, slope_.denominator);
    for (const Atom& atom : atoms_) common = common_denominator(common, atom.denominator());
    return common;
}

Integer Coordinate::telling_step(const Integer& t) const {
    constexpr int most_widenings = 8;
    constexpr int64_t widening = 1 << 10;
    if (!cost.has_callables()) return 1;
    const auto is_hidden = [&](const Integer& step) {
        if (!allows(t + step)) return false;
        Change change;
        cost.add_change(t, step, change);
        const Estimate estimate = change.estimate();
        return !change.is_exact() && std::abs(estimate.value) * 1e-9 <= estimate.error;
    };
    Integer step = 1;
    for (int count = 0; count < most_widenings && (is_hidden(step) || is_hidden(-step)); ++count) step *= widening;
    // A callable may round more coarsely inside than its value shows.
    return step == 1 ? step : step * widening;
}

Integer common_denominator(const Integer& a, const Integer& b) {
    if (b == 1 || a == b) return a;
    return a.sign() == 0 || b.sign() == 0 ? 0 : a / gcd(a, b) * b;
}

}  // namespace zconvex
