#pragma once

#include "common/stop.hpp"
#include "methods/tangents/vertex.hpp"

namespace zconvex::tangents {

// The dual and the primal simplex method on a vertex. They only guide: see Bound for what is claimed.
class Simplex {
public:
    enum class Ending { optimal, cut_off, infeasible, unbounded, unfinished };
    // A violated constraint that no step can mend. Times `way`, it is a sum of multiples of the active ones.
    struct Conflict {
        int constraint = 0;
        int way = 0;
        Sparse multiples;
    };

    Simplex(Vertex& vertex, Stop& stop) : vertex_(vertex), stop_(stop) {}

    // From feasible prices to a feasible point, or until the objective passes the cutoff.
    Ending dual(double cutoff, int64_t most_steps);
    // From a feasible point to prices that are feasible for the true costs, but for the tolerance.
    Ending primal(double tolerance, int64_t most_steps);

    const Conflict& conflict() const { return conflict_; }
    // After "unbounded".
    const Sparse& ray() const { return direction_; }
    int64_t steps() const { return steps_; }

private:
    struct Candidate {
        double ratio;
        double size;
        double relief;  // Of the violation, if it goes to its other limit.
        int position;
    };

    void count_step();
    // The position to vacate, or -1. Those that the prices pass are flipped.
    int dual_ratio_test(double violation, double tolerance);
    int steepest_price(double tolerance) const;
    // The entry of `rates_` whose constraint stops the move, or none.
    const Entry* primal_ratio_test(int way, double& step) const;
    bool is_accurate(int entering, double pivot) const;

    Vertex& vertex_;
    Stop& stop_;
    Conflict conflict_;
    Sparse direction_;
    Sparse rates_;
    std::vector<Candidate> candidates_;
    int64_t steps_ = 0;
    int64_t work_at_check_ = 0;
};

}  // namespace zconvex::tangents
