#include "methods/tangents/search.hpp"

#include <algorithm>

#include "methods/tangents/presolve.hpp"
#include "methods/tangents/scaling_choice.hpp"
#include "methods/tangents/tree.hpp"

namespace zconvex::tangents {

namespace {

void search_tree(const Program& program, const Scaling& scaling, Incumbent& incumbent,
                 const std::function<void(double)>& report, uint64_t seed, Stop& stop, Outcome& outcome) {
    Relaxation relaxation(program, scaling, seed, stop);
    Tree tree(program, relaxation, incumbent, stop);
    try {
        const Tree::Ending ending = tree.run(report);
        outcome.ending = ending == Tree::Ending::unbounded       ? Outcome::Ending::unbounded
                         : ending == Tree::Ending::out_of_memory ? Outcome::Ending::out_of_memory
                         : tree.met_far_point()                  ? Outcome::Ending::far_out
                                                                 : Outcome::Ending::finished;
        outcome.ray = relaxation.ray();
        if (outcome.ending == Outcome::Ending::finished) tree.polish();
    } catch (const Stopped&) {
        // A proof stands though its polish was cut short.
        if (outcome.ending != Outcome::Ending::finished) outcome.ending = Outcome::Ending::stopped;
    }
    outcome.bound = outcome.ending == Outcome::Ending::unbounded ? -infinity : tree.bound();
    outcome.nodes = tree.nodes();
    outcome.steps = relaxation.steps();
}

}  // namespace

Outcome search(Program program, const std::vector<double>& start, const Incumbent::Judge& judge,
               const std::function<void(double)>& report, uint64_t seed, Stop& stop) {
    Outcome outcome;
    std::optional<Program> reduced;
    Scaling scaling;
    try {
        reduced = presolved(std::move(program), stop);
        if (reduced) scaling = chosen_scaling(*reduced, seed, stop);
    } catch (const Stopped&) {
        return outcome;
    }
    if (!reduced) return {Outcome::Ending::finished, infinity, {}};
    outcome.perspectives = static_cast<int>(std::ranges::count_if(reduced->epigraphs, [&](const Epigraph& epigraph) {
        return epigraph.divisor >= 0 && reduced->is_integer[epigraph.divisor] != 0;
    }));
    Incumbent incumbent(*reduced, judge, scaling.largest_cost);
    if (!start.empty()) incumbent.offer(start);
    search_tree(*reduced, scaling, incumbent, report, seed, stop, outcome);
    return outcome;
}

}  // namespace zconvex::tangents
