#pragma once

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/long_call.hpp"
#include "methods/shared/starts.hpp"

namespace zconvex::bindings {

// Runs the starts of a zconvex.methods.shared.starts.Batch, and returns the best as a
// zconvex.methods.shared.starts.Found, with an empty point if none was begun. `report` hears of better feasible points.
// `prepare` runs without the GIL.
inline std::tuple<double, double, Point, int64_t> run_batch(const std::function<LandscapeMaker()>& prepare,
                                                            nb::handle batch, nb::handle budget, nb::handle report) {
    const Starts starts{nb::cast<uint64_t>(budget.attr("seed")), nb::cast<int64_t>(batch.attr("first")),
                        nb::cast<std::vector<int64_t>>(batch.attr("lengths")), nb::cast<double>(batch.attr("target"))};
    const int threads = nb::cast<int>(budget.attr("threads"));
    BestCandidate incumbent;
    int64_t iterations = 0;
    const auto job = [&](Stop& stop) {
        iterations = run_starts(prepare(), starts, threads, stop, incumbent);
        return incumbent.best();
    };
    Candidate best = long_call(budget, job, [&] {
        if (const auto point = incumbent.news()) report(*point);
    });
    return {best.violation, best.cost, std::move(best.point), iterations};
}

}  // namespace zconvex::bindings
