#include "methods/tangents/root.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr int64_t free_work_on_rounding = 30'000'000;
constexpr int most_rounds_of_rounding = 30;
constexpr double least_share_of_gap_in_a_round = 0.01;
constexpr double least_share_of_gap_rounded = 0.1;
constexpr double assumed_gap = 0.1;  // At most, and relative, as the first points may be poor.

}  // namespace

// They make every step dearer, so they stay only if they close a fair share of the gap.
double strengthen_root(Relaxation& relaxation, const Incumbent& incumbent, const Relaxation::Fit& fit) {
    const Relaxation::Start start = relaxation.start();
    const double first = relaxation.objective();
    const double gap = std::min(incumbent.value() - first, assumed_gap * std::abs(first) + 1e-9);
    const int64_t most_work = 3 * relaxation.work() + free_work_on_rounding;
    // The tangents that are added meanwhile gain something too.
    const double own_gain = relaxation.shortfall();
    double reached = first;
    double bound = -infinity;
    for (int round = 0, slow = 0; round < most_rounds_of_rounding && slow < 2 && relaxation.work() < most_work;
         ++round) {
        if (!relaxation.add_rounding_cuts()) break;
        const auto state = relaxation.solve(incumbent.cutoff(), fit, true);
        bound = std::max(bound, relaxation.bound());
        if (state == Relaxation::Ending::cut_off) return bound;
        if (state != Relaxation::Ending::solved) {
            reached = -infinity;
            break;
        }
        relaxation.drop_idle_rounding_cuts();
        slow = relaxation.objective() - reached < least_share_of_gap_in_a_round * gap ? slow + 1 : 0;
        reached = relaxation.objective();
    }
    if (reached - first - own_gain < least_share_of_gap_rounded * gap) relaxation.take_back_rounding_cuts(start);
    return bound;
}

}  // namespace zconvex::tangents
