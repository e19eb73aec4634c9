#include "methods/tangents/relaxation.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr double row_tolerance = 1e-9;
constexpr double equation_tolerance = 1e-13;  // Costs that cancel along an equation would gain from any room in it.
constexpr double unscaled_row_tolerance = 1e-7;
constexpr int most_false_conflicts = 20;
constexpr int most_rays = 200;
constexpr int64_t patience_with_cuts = 100;
constexpr int64_t patience_within_a_solve = 3;
constexpr double farthest_trusted = 1e10;

Ranges in_units(Ranges ranges, const Scaling& scaling) {
    for (size_t j = 0; j < scaling.units.size(); ++j) {
        ranges.lower[j] /= scaling.units[j];
        ranges.upper[j] /= scaling.units[j];
    }
    return ranges;
}

Vertex vertex_of(const Program& program, const Scaling& scaling, uint64_t seed) {
    std::vector<double> costs = program.costs;
    for (int j = 0; j < program.size(); ++j) costs[j] *= scaling.units[j] / scaling.cost;
    Vertex vertex(std::move(costs), in_units(program.bounds, scaling), seed);
    Sparse row;
    for (int i = 0; i < program.rows.size(); ++i) {
        row.assign(program.rows[i].begin(), program.rows[i].end());
        double largest = 0;
        for (auto& [j, value] : row) largest = std::max(largest, std::abs(value *= scaling.units[j]));
        const double scale = 1 / power_of_two_near(largest);
        for (Entry& entry : row) entry.value *= scale;
        double tolerance = std::clamp(unscaled_row_tolerance * scale, 1e-12, row_tolerance);
        if (program.limits.lower[i] == program.limits.upper[i]) {
            tolerance = std::min(tolerance, equation_tolerance * (1 + std::abs(program.limits.lower[i] * scale)));
        }
        vertex.add_row(row, program.limits.lower[i] * scale, program.limits.upper[i] * scale, tolerance);
    }
    return vertex;
}

}  // namespace

Relaxation::Relaxation(const Program& program, Scaling scaling, uint64_t seed, Stop& stop)
    : program_(program),
      scaling_(std::move(scaling)),
      vertex_(vertex_of(program, scaling_, seed)),
      simplex_(vertex_, stop),
      bound_(vertex_, in_units(program.implied, scaling_)),
      cuts_(program, scaling_, vertex_) {
    cuts_.add_first_tangents();
}

Relaxation::Ending Relaxation::solve(double cutoff, const Fit& fit, bool may_drop) {
    double before = -infinity;
    for (int round = 0, rays = 0;; ++round) {
        const Ending ending = solve_linear(cutoff, fit.cost);
        if (ending == Ending::unbounded && ++rays < most_rays && cuts_.add_across(simplex_.ray()) > 0) {
            vertex_.shift_costs();
            --round;
            continue;
        }
        if (ending != Ending::solved) return ending;
        cuts_.note_active();
        shortfall_ = cuts_.measure(fit.rows);
        // More rounds are worth while if they may yet reach the cutoff.
        const double allowed = std::min(fit.cost, cutoff - objective());
        const bool has_stalled = objective() - before < fit.least_gain && !(shortfall() > allowed);
        if (round >= fit.most_rounds || has_stalled || (shortfall() <= allowed && !shortfall_.of_rows)) return ending;
        before = objective();
        if (may_drop) cuts_.drop_idle(patience_within_a_solve);
        const auto count = static_cast<double>(program_.epigraphs.size());
        if (cuts_.add(std::max(allowed / 2, std::min(shortfall() / 8, 1e3 * allowed)) / count, fit.rows) == 0)
            return ending;
    }
}

bool Relaxation::passes(double cutoff, bool refined) {
    proved_ = bound_.of_objective(refined) * scaling_.cost;
    return proved_ >= cutoff;
}

// Until the point is feasible, or the bound has passed the cutoff.
Relaxation::Ending Relaxation::run_dual(double cutoff) {
    double stop_at = cutoff / scaling_.cost;
    for (int false_conflicts = 0;;) {
        const Simplex::Ending ending = simplex_.dual(stop_at, 1000 + 100 * int64_t{vertex_.size()});
        if (ending == Simplex::Ending::optimal) return std::isfinite(objective()) ? Ending::solved : Ending::failed;
        if (ending == Simplex::Ending::unfinished) return Ending::failed;
        if (ending == Simplex::Ending::cut_off) {
            if (passes(cutoff)) return Ending::cut_off;
            stop_at = infinity;
        } else if (bound_.confirms(simplex_.conflict())) {
            proved_ = infinity;
            return Ending::cut_off;
        } else if (vertex_.factors.updates() > 0) {
            vertex_.refresh();
        } else {
            // Rounding may be all that violates it. To let it pass only weakens the relaxation.
            if (++false_conflicts > most_false_conflicts) return Ending::failed;
            Vertex::Constraint& constraint = vertex_.state.constraints[simplex_.conflict().constraint];
            if (!(constraint.violation() < 1e-6)) return Ending::failed;
            constraint.tolerance = static_cast<float>(2 * constraint.violation());
        }
    }
}

// The dual method works with shifted costs. Where the bound falls short of the objective for that, by more than the
// slack, the primal method mends the prices.
Relaxation::Ending Relaxation::solve_linear(double cutoff, double slack) {
    proved_ = -infinity;
    for (const double tolerance : {1e-10, 1e-13, 1e-15, 0.0}) {
        if (const Ending ending = run_dual(cutoff); ending != Ending::solved) return ending;
        if (passes(cutoff, tolerance < 1e-10)) return Ending::cut_off;
        if (tolerance == 0 || (objective() < cutoff && objective() - proved_ <= slack / 4)) break;
        if (tolerance < 1e-10) vertex_.refresh();
        const Simplex::Ending ending = simplex_.primal(tolerance, 100 + 10 * int64_t{vertex_.size()});
        if (ending == Simplex::Ending::unbounded && tolerance == 1e-10) {
            ray_.assign(program_.size(), 0);
            for (const auto [j, rate] : simplex_.ray()) ray_[j] = rate * scaling_.units[j];
            return Ending::unbounded;
        }
        if (ending != Simplex::Ending::optimal || vertex_.most_violated() >= 0 || tolerance == 1e-10) {
            vertex_.shift_costs();
        }
    }
    return Ending::solved;
}

double Relaxation::try_briefly(double cutoff, int64_t most_steps) {
    const Simplex::Ending ending = simplex_.dual(cutoff / scaling_.cost, most_steps);
    if (ending == Simplex::Ending::infeasible && bound_.confirms(simplex_.conflict())) return proved_ = infinity;
    if (ending == Simplex::Ending::cut_off && passes(cutoff)) return infinity;
    return std::min(objective(), cutoff);
}

void Relaxation::hold_strictly(int j) {
    Vertex::Constraint& bounds = vertex_.state.constraints[j];
    bounds.tolerance = static_cast<float>(equation_tolerance * (1 + std::abs(bounds.value)));
    vertex_.restrict(j, bounds.lower, bounds.upper);
}

void Relaxation::fix(int j, double value) {
    vertex_.state.constraints[j].tolerance = static_cast<float>(equation_tolerance * (1 + std::abs(value)));
    vertex_.restrict(j, value, value);
}

bool Relaxation::narrow_convex_rows(double share) {
    bool has_narrowed = false;
    for (int k = 0; k < vertex_.n() + program_.rows.size(); ++k) {
        const Vertex::Constraint& row = vertex_.state.constraints[k];
        // A row of a single height has become its upper bound.
        const bool is_bound = k < vertex_.n();
        if (is_bound ? row.upper == infinity : std::isfinite(row.lower) == std::isfinite(row.upper)) continue;
        double size = 0;
        for (const auto [j, factor] : vertex_.normal(k)) size += std::abs(factor) * cuts_.size_of_height(j);
        const double margin = 2 * (share * size + row.tolerance);
        if (size == 0 || row.upper - row.lower < margin) continue;
        vertex_.restrict(k, is_bound ? row.lower : row.lower + margin, row.upper - margin);
        has_narrowed = true;
    }
    // Nothing pushes the argument of a weightless logarithm away from its pole.
    for (const Epigraph& epigraph : program_.epigraphs) {
        const int j = epigraph.argument;
        if (program_.is_integer[j] != 0 || epigraph.shape->start() != 0 || epigraph.shape->value(0) < infinity)
            continue;
        const Vertex::Constraint& bounds = vertex_.state.constraints[j];
        const double pole = -epigraph.shift / epigraph.scale / scaling_.units[j];
        const double margin = 2 * (share * (std::abs(pole) + 1e-3) + bounds.tolerance);
        const double lower = epigraph.scale > 0 ? std::max(bounds.lower, pole + margin) : bounds.lower;
        const double upper = epigraph.scale > 0 ? bounds.upper : std::min(bounds.upper, pole - margin);
        if (lower > upper || (lower == bounds.lower && upper == bounds.upper)) continue;
        vertex_.restrict(j, lower, upper);
        has_narrowed = true;
    }
    vertex_.add_work(std::ssize(program_.rows.entries));
    return has_narrowed;
}

void Relaxation::reset_bounds(int j, double lower, double upper) {
    vertex_.state.constraints[j].lower = lower;
    vertex_.state.constraints[j].upper = upper;
}

Relaxation::Start Relaxation::start() const {
    Start start;
    for (const Vertex::Active& active : vertex_.state.actives) {
        if (cuts_.is_cut(active.constraint)) {
            start.cuts.push_back(cuts_.at(active.constraint));
        } else {
            start.members.push_back(4 * active.constraint + active.side + 1);
        }
    }
    return start;
}

void Relaxation::resume(const Start& start) {
    std::vector<Vertex::Active> actives;
    actives.reserve(vertex_.n());
    for (const int member : start.members) actives.push_back({0, member / 4, member % 4 - 1});
    for (const auto& cut : start.cuts) actives.push_back({0, cuts_.insert(cut), 1});
    vertex_.start_from(std::move(actives));
}

bool Relaxation::add_rounding_cuts() {
    vertex_.refresh();
    return cuts_.add_rounding_cuts(in_units(program_.implied, scaling_)) > 0;
}

void Relaxation::take_back_rounding_cuts(const Start& start_without) {
    resume(start_without);
    cuts_.drop_idle_rounding_cuts();
}

void Relaxation::drop_idle_cuts() { cuts_.drop_idle(patience_with_cuts); }

std::vector<double> Relaxation::point() {
    vertex_.compute_values();
    std::vector<double> x = vertex_.refined_values();
    for (int j = 0; j < program_.size(); ++j) x[j] *= scaling_.units[j];
    return x;
}

// So far out, a slope that still falls looks like noise to the bound.
bool Relaxation::is_far_out() const {
    return std::ranges::any_of(program_.epigraphs, [&](const Epigraph& epigraph) {
        const int j = epigraph.argument;
        const bool is_open = program_.implied.lower[j] == -infinity || program_.implied.upper[j] == infinity;
        return is_open && std::abs(vertex_.state.constraints[j].value) > farthest_trusted;
    });
}

}  // namespace zconvex::tangents
