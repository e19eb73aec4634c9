#include "methods/cycles/arc_costs.hpp"

#include <utility>

namespace zconvex::cycles {

ArcCosts::ArcCosts(canonical::Program program) : program_(std::move(program)), intervals_(*program_.intervals) {
    const canonical::Costs& costs = *program_.costs;
    rounded_.reserve(program_.size());
    places_.reserve(program_.size());
    for (size_t arc = 0; arc < program_.size(); ++arc) {
        const bool has_terms = costs.term_starts[arc] != costs.term_starts[arc + 1];
        const auto rounded = has_terms ? std::nullopt : RoundedPolynomial::of(costs.squares[arc], costs.slopes[arc]);
        rounded_.push_back(rounded.value_or(RoundedPolynomial{}));
        places_.push_back(rounded ? -1 : static_cast<int>(others_.size()));
        if (!rounded) others_.push_back({lower(arc), upper(arc), costs.of(arc)});
    }
}

std::vector<int> ArcCosts::movable() const {
    std::vector<int> arcs;
    for (size_t arc = 0; arc < size(); ++arc) {
        if (!intervals_.is_fixed(arc)) arcs.push_back(static_cast<int>(arc));
    }
    return arcs;
}

Change ArcCosts::change(size_t arc, const Integer& flow, const Integer& step) const {
    Change change;
    with_cost(arc, [&](const Cost& cost) { cost.add_change(flow, step, change); });
    return change;
}

Tail ArcCosts::add_far_change(size_t arc, int direction, Change& change) const {
    return with_cost(arc, [&](const Cost& cost) { return cost.add_far_change(direction, change); });
}

Integer ArcCosts::denominator(size_t arc) const {
    if (!is_plain(arc)) return others_[places_[arc]].cost.denominator();
    return common_denominator(program_.costs->slopes[arc].denominator, program_.costs->squares[arc].denominator);
}

}  // namespace zconvex::cycles
