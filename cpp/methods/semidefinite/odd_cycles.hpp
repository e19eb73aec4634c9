#pragma once

#include "common/stop.hpp"
#include "methods/semidefinite/inequalities.hpp"
#include "methods/semidefinite/table.hpp"
#include "methods/shared/random.hpp"

namespace zconvex::semidefinite {

// Adds violated odd-cycle inequalities along the program's own edges, so that a sparse relaxation stays sparse. They
// are shortest paths between the two copies of a vertex (Barahona and Mahjoub, 1986). The search starts from vertices
// in random order, and ends once it has followed `most_arcs` arcs. May throw Stopped.
void add_odd_cycles(const SignProgram& program, const Neighbours& neighbours, const Table& vectors, int64_t most_arcs,
                    Inequalities& inequalities, Random& random, Stop& stop);

}  // namespace zconvex::semidefinite
