#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "lattice/engine.hpp"

namespace zconvex::bindings {
namespace {

using namespace lattice;
using Bounds = std::vector<std::optional<Integer>>;

std::vector<Range> to_ranges(const Bounds& lower, const Bounds& upper) {
    std::vector<Range> ranges;
    for (size_t j = 0; j < lower.size(); ++j) {
        ranges.push_back({-lower[j].value_or(1), upper.at(j).value_or(-1)});
    }
    return ranges;
}

// Runs job(effort), and names the limit that it met, if any.
template <class Job>
const char* within_limits(nb::handle budget, size_t memory_limit, nb::handle report, const Job& job) {
    Progress progress;
    const int threads = nb::cast<int>(budget.attr("threads"));
    return long_call(
        budget,
        [&](Stop& stop) {
            Team team(threads);
            Effort effort{stop, memory_limit, team, progress};
            try {
                job(effort);
                return "";
            } catch (const Halt& halt) {
                return halt.out_of_memory ? "memory" : "time";
            }
        },
        [&] {
            if (!report.is_none()) report(progress.lifted, progress.vectors, progress.paired);
        });
}

// An int64 array, or a flat list where the entries do not fit one.
nb::object take_vectors(Engine& engine, int threads) {
    AnyRows rows;
    size_t count = 0;
    std::unique_ptr<int64_t[]> entries;
    {
        const nb::gil_scoped_release released;
        Team team(threads);
        rows = engine.take_vectors(team);
        count = rows.size();
        entries = take_as_int64(rows);
    }
    if (!entries) return rows.visit([](const auto& big) { return nb::cast(big.entries); });
    int64_t* data = entries.get();
    const nb::capsule owner(entries.release(), [](void* kept) noexcept { delete[] static_cast<int64_t*>(kept); });
    return nb::cast(nb::ndarray<nb::numpy, int64_t>(data, {count, rows.width()}, owner));
}

void bind(nb::module_& module) {
    module.attr("MOST_COLUMNS") = kMostColumns;
    module.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const auto& scanner : scanners()) names.emplace_back(scanner.name);
        return names;
    });
    module.def("hermite_basis", [](Matrix rows, size_t width, bool kernel, nb::handle budget, size_t memory_limit) {
        std::optional<Matrix> basis;
        within_limits(budget, memory_limit, nb::none(), [&](const Effort& effort) {
            basis = kernel ? kernel_basis(rows, width, effort) : hermite_basis(std::move(rows), effort);
        });
        return basis;
    });
    nb::class_<Engine>(module, "Engine")
        .def("__init__",
             [](Engine* self, Matrix matrix, bool kernel, const Bounds& lower, const Bounds& upper, bool find_symmetry,
                size_t instruction_set) {
                 new (self) Engine(std::move(matrix), kernel, to_ranges(lower, upper),
                                   {&scanners().at(instruction_set), find_symmetry});
             })
        .def(
            "run",
            [](Engine& engine, nb::handle budget, size_t memory_limit, nb::handle report) {
                return within_limits(budget, memory_limit, report, [&](Effort& effort) { engine.run(effort); });
            },
            nb::arg(), nb::arg(), nb::arg().none())
        .def("take_vectors", take_vectors);
}

const Submodule submodule("lattice", bind);

}  // namespace
}  // namespace zconvex::bindings
