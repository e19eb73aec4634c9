#pragma once

#include <optional>
#include <vector>

#include "common/simd.hpp"
#include "lattice/lift.hpp"
#include "lattice/plan.hpp"
#include "lattice/sweep.hpp"
#include "lattice/symmetry.hpp"

namespace zconvex::lattice {

struct Settings {
    const Scanner* scanner = &scanner_for(simd::vector_bytes());
    bool use_symmetry = true;
    std::vector<SignedPermutation> generators = {};  // If there are none, symmetries are sought.
};

// Project-and-lift (Hemmecke, "On the computation of Hilbert bases of cones", 2002) on one summand. Between steps
// `state.rows` are lattice vectors whose first `lifted` entries are the minimal vectors, within the ranges, of the
// lattice's projection to those coordinates.
struct Completion {
    Completion() = default;
    // `all_ranges` is indexed by the columns of the whole lattice.
    Completion(Summand summand, const std::vector<Range>& all_ranges, const Settings& settings,
               const Resources& resources);

    bool is_finished() const { return lifted == columns.size(); }
    // Lifts one more coordinate or all that are left, or throws Stopped.
    void advance(const Settings& settings, Resources& resources);

    // By place in the rows, which changes as the next coordinate is chosen:
    std::vector<size_t> columns;
    std::vector<Range> ranges;
    Matrix basis;  // In echelon form.

    size_t lifted = 0;
    size_t used_pivots = 0;
    bool mirrored = true;  // Each row stands for its negative too, until a range is not symmetric.
    bool in_step = false;
    bool symmetric = false;  // Whether symmetries are worth looking for.
    std::vector<SignedPermutation> step_symmetries;
    LiftState state;
    std::optional<SweepState> sweeping;  // Once the remaining coordinates are left to a sweep.

private:
    bool at_pivot() const { return used_pivots < basis.size() && basis[used_pivots][lifted].sign() != 0; }
    void consider_sweep();
    void choose_column();
    void swap_places(size_t a, size_t b);
    std::optional<AnyRows> reduced_modulo_pivot(const Resources& resources) const;
    void choose_symmetries(const Settings& settings, const Resources& resources);
    void apply_range();

    std::optional<Symmetries> symmetries_;
};

}  // namespace zconvex::lattice
