#include "methods/prices/node.hpp"

namespace zconvex::prices {

namespace {

constexpr int most_attempts = 3;

}  // namespace

// A little beyond the limit, so that the bound passes it too. The last term serves where all else is 0.
double Node::cutoff(double limit) const {
    return limit + margin_ + 1e-6 * std::abs(limit - simplex_.objective()) + 1e-12 * std::abs(limit) + 1e-4 * unit_;
}

bool Node::proves_above(double limit) {
    bound_.compute(simplex_.box(), simplex_.row_prices(), simplex_.places());
    work_ += 20 * program_.size() + static_cast<int64_t>(program_.rows.entries.size());
    return bound_.value() > limit;
}

Node::State Node::solve(double limit) {
    const int64_t most_steps = 1000 + 100 * static_cast<int64_t>(program_.size());
    double extra = 0;
    for (int attempt = 1;; ++attempt) {
        const double target = cutoff(limit) + extra;
        const Simplex::Ending ending = simplex_.solve(target, most_steps);
        if (proves_above(limit)) return State::pruned;
        if (ending == Simplex::Ending::optimal && std::isfinite(bound_.value())) {
            expect(bound_.doubt());
            simplex_.correct_objective(bound_.value() + bound_.doubt() / 2);
            return State::solved;
        }
        if (attempt == most_attempts || ending == Simplex::Ending::unfinished) return State::doubtful;
        if (std::isfinite(bound_.value())) extra += 4 * std::min(target - bound_.value(), 1e3 * (target - limit));
        simplex_.refresh();
    }
}

bool Node::is_pruned_within(int64_t steps, double limit) {
    return simplex_.solve(cutoff(limit), steps) == Simplex::Ending::cut_off && proves_above(limit);
}

void Node::narrow(double limit) {
    const Box& box = simplex_.box();
    for (int k = 0; k < program_.size(); ++k) {
        if (box.lower[k] == box.upper[k]) continue;
        const auto [lower, upper] = bound_.interval(k, box.lower[k], box.upper[k], limit);
        if (lower != box.lower[k] || upper != box.upper[k]) simplex_.restrict(k, lower, upper);
    }
}

}  // namespace zconvex::prices
