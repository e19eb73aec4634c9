#pragma once

#include "common/stop.hpp"
#include "methods/semidefinite/inequalities.hpp"
#include "methods/semidefinite/table.hpp"
#include "methods/shared/random.hpp"

namespace zconvex::semidefinite {

// Adds the `most` triangle inequalities that the inner products violate most, about one at most for each pair. In a
// large program it looks only at those along some of the edges. There must be fewer than 2^13 vertices. May throw
// Stopped.
void add_triangles(const SignProgram& program, const Table& gram, size_t most, int vector_bytes,
                   Inequalities& inequalities, Random& random, Stop& stop);

}  // namespace zconvex::semidefinite
