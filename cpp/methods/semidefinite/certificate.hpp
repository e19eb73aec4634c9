#pragma once

#include "methods/semidefinite/cholesky.hpp"
#include "methods/semidefinite/relaxation.hpp"

namespace zconvex::semidefinite {

// Whether the relaxation's prices prove that the sum over the edges is at least `target` at every feasible point.
// Every bound of the method but the sum of the weights rests on this, and it holds whatever the prices are.
// `matrix` is room to work in. May throw Stopped.
bool proves(const Relaxation& relaxation, double target, SymmetricMatrix& matrix, Stop& stop);

// Right after `proves` has held: the vertices that equal `anchor`, up to the sign given, at every feasible point whose
// sum over the edges is at most `limit`. May throw Stopped.
std::vector<Literal> tied_to(int anchor, const Relaxation& relaxation, double target, double limit,
                             const SymmetricMatrix& matrix, Stop& stop);

}  // namespace zconvex::semidefinite
