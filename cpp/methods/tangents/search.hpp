#pragma once

#include "methods/tangents/incumbent.hpp"

// Branch and bound on linear programs that close in on a convex program by tangents. See docs/mixed.md.
namespace zconvex::tangents {

struct Outcome {
    enum class Ending {
        finished,   // The bound tells whether it proves anything.
        stopped,    // By the Stop.
        unbounded,  // The relaxation falls along `ray`, and no tangent was found to end that.
        far_out,    // The points run away while the objective still falls.
        out_of_memory,
    };

    Ending ending = Ending::stopped;
    double bound = -infinity;  // Infinity if there is no point.
    std::vector<double> ray;
    int64_t nodes = 0;
    int64_t steps = 0;
    int perspectives = 0;
};

// `start` is a point that the judge may accept, or empty. `report` hears of the bound now and then.
Outcome search(Program program, const std::vector<double>& start, const Incumbent::Judge& judge,
               const std::function<void(double)>& report, uint64_t seed, Stop& stop);

}  // namespace zconvex::tangents
