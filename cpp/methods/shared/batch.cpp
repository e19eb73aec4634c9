#include "methods/shared/batch.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "common/thread_pool.hpp"
#include "methods/shared/augmentation.hpp"

namespace zconvex {

namespace {

void specialize(const std::vector<Coordinate>& shared, std::span<const Integer> slopes, std::span<const Integer> shifts,
                std::vector<Coordinate>& own) {
    for (size_t j = 0; j + 1 < slopes.size(); ++j) {
        const Cost& cost = shared[j].cost;
        own[j].cost = Cost(cost.square(), {slopes[j], slopes.back()}, cost.atoms());
    }
    for (size_t k = 0; k + 1 < shifts.size(); ++k) {
        const size_t j = shared.size() - (shifts.size() - 1) + k;
        const Cost& cost = shared[j].cost;
        std::vector<Atom> atoms = cost.atoms();
        if (shifts[k].sign() != 0) {
            for (Atom& atom : atoms) atom.shift = atom.shift + atom.scale * Fraction{shifts[k], shifts.back()};
        }
        own[j].cost = Cost(cost.square(), cost.slope(), std::move(atoms));
    }
}

Outcome solve_one(Augmentation& augmentation, std::span<const Coordinate> coordinates, std::span<Integer> point,
                  Stop& stop) {
    using Ending = Augmentation::Ending;
    const Ending first = augmentation.reach_feasibility(coordinates, point, stop);
    if (first != Ending::minimum) return first == Ending::infeasible ? Outcome::infeasible : Outcome::unknown;
    const Ending last = augmentation.minimize(coordinates, point, stop);
    if (last == Ending::minimum) return Outcome::optimal;
    return last == Ending::unbounded ? Outcome::unbounded : Outcome::feasible;
}

}  // namespace

std::vector<Outcome> solve_batch(const Directions& directions, const std::vector<Coordinate>& coordinates, Batch& batch,
                                 int threads, Stop& stop) {
    std::vector<Outcome> outcomes(batch.count, Outcome::unknown);
    std::atomic<size_t> next = 0;
    run_on_threads(static_cast<int>(std::clamp<size_t>(batch.count, 1, threads)), stop, [&](int /*thread*/) {
        Augmentation augmentation(directions);
        std::vector<Coordinate> own = coordinates;
        for (size_t program = next++; program < batch.count && !stop.requested(); program = next++) {
            specialize(coordinates, batch.slopes.row(program), batch.shifts.row(program), own);
            outcomes[program] = solve_one(augmentation, own, batch.points.row(program), stop);
        }
    });
    return outcomes;
}

}  // namespace zconvex
