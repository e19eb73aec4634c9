#include <nanobind/stl/pair.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/module.hpp"
#include "bindings/starts.hpp"
#include "methods/assignment/branching.hpp"
#include "methods/assignment/linear_assignment.hpp"
#include "methods/assignment/tabu.hpp"

namespace zconvex::bindings {
namespace {

void read_entries(nb::handle array, std::vector<double>& entries) {
    entries = to_vector(nb::cast<InputArray<double, 2>>(array));
}

void read_entries(nb::handle array, std::vector<Integer>& entries) {
    if (nb::cast<bool>(array.attr("dtype").attr("hasobject"))) {
        entries = nb::cast<std::vector<Integer>>(array.attr("ravel")().attr("tolist")());
        return;
    }
    const auto words = nb::cast<InputArray<int64_t, 2>>(array);
    entries.assign(words.data(), words.data() + words.size());
}

// From a zconvex.methods.assignment.reduction.Costs.
template <class T>
assignment::Costs<T> read_costs(nb::handle source) {
    assignment::Costs<T> costs;
    read_entries(source.attr("flow"), costs.flow);
    read_entries(source.attr("distance"), costs.distance);
    if (!source.attr("linear").is_none()) read_entries(source.attr("linear"), costs.linear);
    costs.symmetric = nb::cast<bool>(source.attr("symmetric"));
    costs.facility_twin = nb::cast<std::vector<int>>(source.attr("facility_twin"));
    costs.location_twin = nb::cast<std::vector<int>>(source.attr("location_twin"));
    costs.size = static_cast<int>(costs.facility_twin.size());
    return costs;
}

void bind(nb::module_& module) {
    module.def("search",
               [](nb::handle source, const Point& start, nb::handle batch, nb::handle budget, nb::handle report) {
                   const auto costs = read_costs<double>(source);
                   return run_batch([&] { return assignment::swap_landscapes(costs, start); }, batch, budget, report);
               });
    module.def("assign", [](const InputArray<int64_t, 2>& matrix, nb::handle budget) {
        assignment::LinearAssignment<int64_t> problem;
        problem.matrix = to_vector(matrix);
        return long_call(budget, [&](Stop& stop) {
            problem.solve(static_cast<int>(matrix.shape(0)), INT64_MAX, [&] { return stop.requested(); });
            return problem.permutation();
        });
    });
    module.def("branch", [](nb::handle source, const Point& incumbent, double most_work, nb::handle budget) {
        const auto costs = read_costs<Integer>(source);
        const int threads = nb::cast<int>(budget.attr("threads"));
        assignment::Verdict verdict = long_call(budget, [&](Stop& stop) {
            return assignment::branch_and_bound(costs, incumbent, most_work, threads, stop);
        });
        return std::pair(std::move(verdict.permutation), std::move(verdict.bound));
    });
}

const Submodule submodule("assignment", bind);

}  // namespace
}  // namespace zconvex::bindings
