#include "methods/tangents/incumbent.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr int rounds_at_a_time = 60;
constexpr int most_attempts = 6;

}  // namespace

void Incumbent::offer(std::vector<double> point) {
    for (int j = 0; j < program_.size(); ++j) {
        if (program_.is_integer[j] != 0) point[j] = std::round(point[j]);
    }
    const auto judgement = judge_(point, largest_cost_);
    if (!judgement || judgement->value >= value_) return;
    point_ = std::move(point);
    value_ = judgement->value;
    tolerance_ = judgement->tolerance;
    noise_ = judgement->noise;
}

void Incumbent::settle(Relaxation& relaxation, double slack) {
    double rows = 1e-8;
    double cost = exists() ? tolerance() / 2 : std::max(1e-7 * std::abs(relaxation.objective()), 1e-12);
    cost = std::max(cost, slack);
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
        if (relaxation.solve(cutoff(), {cost, rows, rounds_at_a_time}) != Relaxation::Ending::solved) return;
        offer(relaxation.point());
        if (relaxation.bound() >= cutoff() - 2 * slack || program_.epigraphs.empty()) return;
        cost = std::min(cost / 10, exists() ? tolerance() / 2 : infinity);
        rows /= 10;
    }
}

}  // namespace zconvex::tangents
