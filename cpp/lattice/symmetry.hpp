#pragma once

#include <vector>

#include "lattice/automorphisms.hpp"
#include "lattice/plan.hpp"
#include "lattice/signed_permutation.hpp"

namespace zconvex::lattice {

// The signed permutations of the columns that keep a lattice.
//
// They keep the orthogonal projector onto its span, so they are automorphisms of a graph with the vertices +e_j and
// -e_j, whose edges are coloured by the projector's entries. Given generators colour them by their own orbits instead.
// Whatever the graph suggests is checked exactly against the lattice.
class Symmetries {
public:
    static constexpr size_t most_columns = 512;

    // `given` act on all columns of the lattice of which this is a summand. If there are none, symmetries are sought.
    Symmetries(Summand lattice, const std::vector<SignedPermutation>& given, const Resources& resources);

    // Those that keep the ranges, which go by the lattice's own order of columns, as does the result.
    std::vector<SignedPermutation> generators(const std::vector<Range>& ranges, const Resources& resources) const;

    // A few generators for the step that lifts columns[lifted], after the columns before it. They keep that column, and
    // the earlier ones as a set, with their ranges. Ranges and the result go by place in `columns`.
    std::vector<SignedPermutation> for_step(const std::vector<size_t>& columns, const std::vector<Range>& ranges,
                                            size_t lifted, const Resources& resources) const;

    // Whether there are any but the identity and negation, whatever the ranges.
    bool move_a_column(const Resources& resources) const;

private:
    Group keeping(const std::vector<size_t>& labels, const Resources& resources) const;

    Summand lattice_;
    Colours edges_;  // Vertex 2j is +e_j, and 2j + 1 is -e_j.
};

// Generators of the symmetries of a lattice with ranges. Past Symmetries::most_columns columns, none.
std::vector<SignedPermutation> find_symmetries(const Matrix& hermite, const std::vector<Range>& ranges,
                                               const Resources& resources);

}  // namespace zconvex::lattice
