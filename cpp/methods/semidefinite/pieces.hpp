#pragma once

#include "methods/semidefinite/reduction.hpp"

namespace zconvex::semidefinite {

// A part of a program that meets the others only in cut vertices. As x and -x are equally good, any points of the
// pieces can be turned so that they agree there.
struct Piece {
    SignProgram program;
    std::vector<int> vertices;  // Of the whole, in order.
};

// A program, reduced and split for as long as either helps the other. Small pieces are solved on the way.
class Pieces {
public:
    Pieces(const SignProgram& program, Stop& stop);  // May throw Stopped.

    std::vector<Signs> restricted(const Signs& x) const;
    Signs glued(const std::vector<Signs>& points) const;  // One for each piece. Vertex 0 gets the sign 1.

    bool is_infeasible = false;
    Wide constant = 0;
    std::vector<Piece> list;

private:
    Merges merges_;
    std::vector<int64_t> votes_;  // By vertex.
};

}  // namespace zconvex::semidefinite
