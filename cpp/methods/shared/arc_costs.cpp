#include "methods/shared/arc_costs.hpp"

#include <algorithm>
#include <utility>

#include "canonical/cost_classes.hpp"

namespace zconvex {

ArcCosts::ArcCosts(canonical::Program program) : program_(std::move(program)), intervals_(*program_.intervals) {
    const canonical::Costs& costs = *program_.costs;
    canonical::CostClasses classes(costs);
    rounded_.reserve(program_.size());
    places_.reserve(program_.size());
    for (size_t arc = 0; arc < program_.size(); ++arc) {
        const bool has_terms = costs.term_starts[arc] != costs.term_starts[arc + 1];
        const auto rounded = has_terms ? std::nullopt : RoundedPolynomial::of(costs.squares[arc], costs.slopes[arc]);
        rounded_.push_back(rounded.value_or(RoundedPolynomial{}));
        places_.push_back(rounded ? -1 : classes.of(arc));
        if (places_.back() == static_cast<int>(others_.size())) others_.push_back(costs.of(arc));
    }
}

std::vector<int> ArcCosts::movable() const {
    std::vector<int> arcs;
    for (size_t arc = 0; arc < size(); ++arc) {
        if (!intervals_.is_fixed(arc)) arcs.push_back(static_cast<int>(arc));
    }
    return arcs;
}

Change ArcCosts::change(size_t arc, const Integer& t, const Integer& step) const {
    Change change;
    with_cost(arc, [&](const Cost& cost) { cost.add_change(t, step, change); });
    return change;
}

Tail ArcCosts::add_far_change(size_t arc, int direction, Change& change) const {
    return with_cost(arc, [&](const Cost& cost) { return cost.add_far_change(direction, change); });
}

Integer ArcCosts::denominator(size_t arc) const {
    if (!is_plain(arc)) return others_[places_[arc]].denominator();
    return common_denominator(program_.costs->slopes[arc].denominator, program_.costs->squares[arc].denominator);
}

Integer ArcCosts::telling_step(size_t arc, const Integer& t) const {
    if (is_plain(arc) || !others_[places_[arc]].has_callables()) return 1;
    return Coordinate{lower(arc), upper(arc), others_[places_[arc]]}.telling_step(t);
}

}  // namespace zconvex
