#pragma once

// The arithmetic of the relaxation. It only guides, so multiply-adds may be fused here: see CMakeLists.txt.

#include <span>

#include "methods/semidefinite/balls.hpp"
#include "methods/semidefinite/couplings.hpp"

namespace zconvex::semidefinite {

struct Kernels {
    int vector_bytes;

    // The inner products of all vectors. With `upper_only`, some below the diagonal are left out.
    void multiply_all(const Table& vectors, bool upper_only, Table& gram) const;
    void multiply_pairs(const Table& vectors, std::span<const Couplings::Pair> pairs, float* products) const;

    // Moves each vector in turn against the forces of the couplings, the rows and `forces`, and back onto the sphere.
    // `diagonal` receives how hard each is pulled outwards. With rows, vertex 0 stays where it is.
    void sweep(const Couplings& couplings, Balls& balls, const Table& forces, const float* damping,
               float over_relaxation, Table& vectors, float* diagonal) const;

    // The gradient of -weight / 2 * log det(V'V + floor I). Returns floor * trace((V'V + floor I)^-1).
    float spread(const Table& vectors, float weight, float floor, Table& forces) const;

    // Before a sweep, from the prices to the aims of the chosen rows, and after it back.
    void aim(const Table& vectors, const Table& prices, Balls& balls) const;
    void take_prices(const Balls& balls, Table& prices) const;
};

}  // namespace zconvex::semidefinite
