#pragma once

#include <cstdint>
#include <vector>

#include "common/integer.hpp"
#include "common/stop.hpp"
#include "methods/assignment/costs.hpp"

namespace zconvex::assignment {

struct Verdict {
    std::vector<int64_t> permutation;
    Integer bound;  // No permutation costs less. It is the permutation's cost once that is proved optimal.
};

// Branch and bound on the Gilmore-Lawler bound, from the permutation `incumbent`. It gives up after about `most_work`,
// counting m^3 for a subproblem with m free facilities; with 0 it only bounds the whole problem.
//
// Bounds are computed in 64 or 128 bits. Entries too long for that are rounded down, which can only lower a bound, as
// none is negative. Permutations are always compared by their exact cost.
Verdict branch_and_bound(const Costs<Integer>& costs, const std::vector<int64_t>& incumbent, double most_work,
                         int threads, Stop& stop);

}  // namespace zconvex::assignment
