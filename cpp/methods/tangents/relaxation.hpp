#pragma once

#include "methods/tangents/bound.hpp"
#include "methods/tangents/cuts.hpp"

namespace zconvex::tangents {

// The program without integrality, within bounds that the tree narrows: a linear program and its tangents. Numbers
// that pass in and out are in the program's own units.
class Relaxation {
public:
    enum class Ending {
        solved,
        cut_off,  // Or infeasible. That is proved, by `bound`.
        unbounded,
        failed,  // The numbers are beyond the simplex method.
    };
    // How closely the tangents must fit before a solve ends.
    struct Fit {
        double cost = 0;  // By which the point may cost more than the linear program says.
        double rows = 0;  // Relative, for heights that stand in rows.
        int most_rounds = 0;
        double least_gain = -infinity;  // Of a round, for another to follow it.
    };
    // Enough to start from a vertex again, after others were solved.
    struct Start {
        std::vector<int> members;  // Each is 4 * constraint + side + 1.
        std::vector<std::shared_ptr<Cut>> cuts;

        size_t bytes() const { return 4 * members.size() + 100 * cuts.size(); }
    };

    Relaxation(const Program& program, Scaling scaling, uint64_t seed, Stop& stop);

    // With `may_drop`, rows may be renumbered, so no `Saved` may be in use.
    Ending solve(double cutoff, const Fit& fit, bool may_drop = false);
    // A few dual steps and no tangents. It gives an estimate of the objective, or infinity if `bound` passes the
    // cutoff.
    double try_briefly(double cutoff, int64_t most_steps);

    // Only for integers, and only to narrow.
    void restrict(int j, double lower, double upper) { vertex_.restrict(j, lower, upper); }
    // With next to no tolerance, so that rounding the point moves nothing. Only `restore` undoes it.
    void fix(int j, double value);
    // From now on it may pass its bounds only by rounding.
    void hold_strictly(int j);
    // Narrows each row by as much as a fit of `share` lets its heights fall short, so that such a point keeps the true
    // constraint, and keeps arguments off their poles. Bounds then prove nothing, and only `restore` undoes it. Returns
    // whether there is anything to narrow.
    bool narrow_convex_rows(double share);
    double lower(int j) const { return vertex_.state.constraints[j].lower; }
    double upper(int j) const { return vertex_.state.constraints[j].upper; }
    // Any change to the bounds, which `resume` must follow.
    void reset_bounds(int j, double lower, double upper);
    Start start() const;
    void resume(const Start& start);
    void save(Vertex::Saved& saved) { vertex_.save(saved); }
    void restore(const Vertex::Saved& saved) { vertex_.restore(saved); }
    void drop_idle_cuts();
    // Only at the root. Returns whether it found any.
    bool add_rounding_cuts();
    void drop_idle_rounding_cuts() { cuts_.drop_idle_rounding_cuts(); }
    void take_back_rounding_cuts(const Start& start_without);

    double value(int j) const { return vertex_.state.constraints[j].value * scaling_.units[j]; }
    // As accurately as doubles allow.
    std::vector<double> point();
    const std::vector<double>& ray() const { return ray_; }
    double objective() const { return vertex_.state.objective * scaling_.cost; }
    double shortfall() const { return shortfall_.of_objective; }
    // What the last solve proved.
    double bound() const { return proved_; }
    // For an integer, how much more than `bound` is proved for each step away from `priced_end`.
    double reduced_cost(int j) const { return bound_.reduced_cost(j) * scaling_.cost; }
    double priced_end(int j) const { return bound_.end_for(j, bound_.reduced_cost(j)); }
    bool is_far_out() const;
    int64_t work() const { return vertex_.work(); }
    int64_t steps() const { return simplex_.steps(); }

private:
    Ending solve_linear(double cutoff, double slack);
    Ending run_dual(double cutoff);
    bool passes(double cutoff, bool refined = false);

    const Program& program_;
    Scaling scaling_;
    Vertex vertex_;
    Simplex simplex_;
    Bound bound_;
    Cuts cuts_;
    Cuts::Shortfall shortfall_;
    double proved_ = -infinity;
    std::vector<double> ray_;
};

}  // namespace zconvex::tangents
