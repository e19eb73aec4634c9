#include "methods/tangents/incumbent.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr int rounds_at_a_time = 60;
constexpr int most_attempts = 6;

}  // namespace

bool Incumbent::offer(std::vector<double> point) {
    for (int j = 0; j < program_.size(); ++j) {
        if (program_.is_integer[j] != 0) point[j] = std::round(point[j]);
    }
    const auto judgement = judge_(point, largest_cost_);
    if (!judgement || judgement->value >= value_) return judgement.has_value();
    point_ = std::move(point);
    value_ = judgement->value;
    tolerance_ = judgement->tolerance;
    noise_ = judgement->noise;
    return true;
}

// Tangents close in from outside, and in a row of large numbers they may never come within the absolute tolerance.
void Incumbent::offer_from_inside(Relaxation& relaxation, const Relaxation::Fit& fit) {
    relaxation.save(outside_);
    if (relaxation.narrow_convex_rows(fit.rows) && relaxation.solve(cutoff(), fit) == Relaxation::Ending::solved) {
        offer(relaxation.point());
    }
    relaxation.restore(outside_);
}

void Incumbent::settle(Relaxation& relaxation, double slack) {
    double rows = 1e-8;
    double cost = exists() ? tolerance() / 2 : std::max(1e-7 * std::abs(relaxation.objective()), 1e-12);
    cost = std::max(cost, slack);
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
        const Relaxation::Fit fit{cost, rows, rounds_at_a_time};
        if (relaxation.solve(cutoff(), fit) != Relaxation::Ending::solved) return;
        const double bound = relaxation.bound();
        if (!offer(relaxation.point()) && !program_.epigraphs.empty()) offer_from_inside(relaxation, fit);
        if (bound >= cutoff() - 2 * slack || program_.epigraphs.empty()) return;
        cost = std::min(cost / 10, exists() ? tolerance() / 2 : infinity);
        rows /= 10;
    }
}

}  // namespace zconvex::tangents
