#pragma once

#include <optional>

#include "lattice/hermite.hpp"

namespace zconvex::lattice {

// The twin of zconvex.lattice.system.LinearSystem, for bounds that hold 0.
struct System {
    Matrix matrix;
    size_t n = 0;
    bool is_lattice = false;
    std::vector<int> relations;
    Vector rhs;
    std::vector<std::optional<Integer>> lower;
    std::vector<std::optional<Integer>> upper;
    std::vector<bool> is_free;
};

// Each by rising 1-norm, and then lexicographically.
struct Solutions {
    Matrix inhomogeneous;
    Matrix pairs;        // One row for g and -g, where both are solutions.
    Matrix homogeneous;  // A row for each.
    Matrix free;
};

// As zconvex.lattice.linear_system.minimal_solutions, by completion alone and with no NumPy to load. Where there are
// free vectors, the two may pick different rows. Throws Stopped at a limit.
Solutions minimal_solutions(const System& system, Resources& resources);

}  // namespace zconvex::lattice
