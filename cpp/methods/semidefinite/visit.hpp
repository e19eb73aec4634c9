#pragma once

#include "methods/semidefinite/cholesky.hpp"
#include "methods/semidefinite/incumbent.hpp"
#include "methods/semidefinite/node.hpp"

namespace zconvex::semidefinite {

// Works on the nodes of one program, on one thread.
struct Visitor {
    // Returns the nodes that remain of it: none, its two halves, or itself if it has shrunk or its bound is still
    // rising after many rounds. May throw Stopped.
    std::vector<Node> visit(const Node& node);

    const SignProgram& root;
    Incumbent& incumbent;
    Random random;
    Stop& stop;
    SymmetricMatrix matrix = {};
    Kernels kernels{simd::vector_bytes()};
};

}  // namespace zconvex::semidefinite
