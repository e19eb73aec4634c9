#pragma once

#include <cstdint>
#include <vector>

#include "lattice/resources.hpp"
#include "lattice/rows.hpp"
#include "lattice/scan.hpp"
#include "lattice/signed_permutation.hpp"

namespace zconvex::lattice {

// One step of project-and-lift: from the minimal vectors on the first `column` coordinates, the lifted ones, to the
// minimal vectors on one more. The norm of a vector is its 1-norm on the lifted coordinates.
struct LiftTask {
    size_t column;
    const std::vector<Range>& ranges;  // Only those of the lifted coordinates apply.
    bool mirrored;                     // Whether each row stands for its negative too.
    // They keep the lattice, `column`, and the lifted coordinates with their ranges.
    const std::vector<SignedPermutation>& symmetries;
    const Scanner& scanner;
};

// All that is needed to go on with a step.
struct LiftState {
    // First the settled vectors: all up to some norm, by rising norm, orbit by orbit. Then those that wait their turn.
    AnyRows rows;
    std::vector<uint32_t> orbit_starts;  // For each settled vector, the first of its orbit.
    size_t paired = 0;                   // The settled vectors before this one have met all their partners.
};

// Completes `state.rows`, or throws Stopped and leaves a state to go on from.
void lift(LiftState& state, const LiftTask& task, Resources& resources);

}  // namespace zconvex::lattice
