#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "lattice/engine.hpp"
#include "lattice/orbits.hpp"
#include "lattice/points.hpp"

namespace zconvex::bindings {
namespace {

using namespace lattice;
using Bounds = std::vector<std::optional<Integer>>;

std::vector<Range> to_ranges(const Bounds& lower, const Bounds& upper) {
    std::vector<Range> ranges;
    ranges.reserve(lower.size());
    for (size_t j = 0; j < lower.size(); ++j) {
        ranges.push_back({-lower[j].value_or(1), upper.at(j).value_or(-1)});
    }
    return ranges;
}

using Generators = std::vector<std::pair<std::vector<uint32_t>, std::vector<int8_t>>>;

std::vector<SignedPermutation> to_maps(const Generators& generators) {
    std::vector<SignedPermutation> maps;
    for (const auto& [sources, signs] : generators) maps.push_back({sources, signs});
    return maps;
}

// Runs job(resources), and names the limit that it met, if any.
template <class Job>
const char* within_limits(nb::handle budget, size_t memory_limit, nb::handle report, const Job& job) {
    Progress progress;
    const int threads = nb::cast<int>(budget.attr("threads"));
    return long_call(
        budget,
        [&](Stop& stop) {
            ThreadPool pool(threads, stop);
            Resources resources{stop, memory_limit, pool, progress};
            try {
                job(resources);
                return "";
            } catch (const Stopped& stopped) {
                return stopped.cause == Stopped::Cause::memory      ? "memory"
                       : stopped.cause == Stopped::Cause::requested ? "time"
                                                                    : "pause";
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
    Pages entries;
    {
        const nb::gil_scoped_release released;
        Stop never(INFINITY);
        ThreadPool pool(threads, never);
        rows = engine.take_vectors(pool);
        count = rows.size();
        entries = take_as_int64(rows);
    }
    if (!entries) return rows.visit([](const auto& big) { return nb::cast(big.entries); });
    void* data = entries.get();
    const nb::capsule owner(entries.release(), [](void* kept) noexcept { FreePages()(kept); });
    return nb::cast(nb::ndarray<nb::numpy, int64_t>(data, {count, rows.width()}, owner));
}

void bind_point_lister(nb::module_& module) {
    using Rows = std::vector<std::tuple<std::vector<std::pair<int, int64_t>>, int64_t, int64_t>>;
    nb::class_<PointLister>(module, "PointLister")
        .def("__init__",
             [](PointLister* self, const Rows& given, std::vector<int64_t> lower, std::vector<int64_t> upper) {
                 std::vector<PointLister::Row> rows;
                 rows.reserve(given.size());
                 for (const auto& [entries, least, most] : given) rows.push_back({entries, least, most});
                 new (self) PointLister(std::move(rows), std::move(lower), std::move(upper));
             })
        .def("run",
             [](PointLister& lister, nb::handle budget, size_t most_points) {
                 return long_call(budget, [&](Stop& stop) { return lister.run(stop, most_points); });
             })
        .def("count", &PointLister::count)
        .def("nodes", &PointLister::nodes)
        .def("take_points",
             [](PointLister& lister) { return to_array(lister.take_points(), {lister.count(), lister.width()}); });
}

void bind(nb::module_& module) {
    bind_point_lister(module);
    module.attr("MOST_COLUMNS") = most_columns;
    module.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const auto& set : simd::instruction_sets()) names.emplace_back(set.name);
        return names;
    });
    module.def("hermite_basis", [](Matrix rows, size_t width, bool kernel, nb::handle budget, size_t memory_limit) {
        std::optional<Matrix> basis;
        within_limits(budget, memory_limit, nb::none(), [&](const Resources& resources) {
            basis = kernel ? kernel_basis(rows, width, resources) : hermite_basis(std::move(rows), resources);
        });
        return basis;
    });
    module.def("contains_all", [](const Matrix& hermite, const Matrix& vectors) {
        return std::ranges::all_of(vectors, [&](const Vector& vector) { return contains(hermite, vector); });
    });
    module.def("symmetries", [](const Matrix& hermite, const Bounds& lower, const Bounds& upper, nb::handle budget) {
        Generators generators;
        within_limits(budget, SIZE_MAX, nb::none(), [&](const Resources& resources) {
            for (auto& map : find_symmetries(hermite, to_ranges(lower, upper), resources)) {
                generators.emplace_back(std::move(map.sources), std::move(map.signs));
            }
        });
        return generators;
    });
    module.def(
        "orbit_sizes", [](const InputArray<int64_t, 2>& vectors, const Generators& generators, nb::handle budget) {
            std::vector<int64_t> sizes;
            within_limits(budget, SIZE_MAX, nb::none(), [&](const Resources& resources) {
                sizes = orbit_sizes({vectors.data(), vectors.size()}, vectors.shape(1), to_maps(generators), resources);
            });
            const size_t count = sizes.size();
            return to_array(std::move(sizes), {count});
        });
    nb::class_<Engine>(module, "Engine")
        .def("__init__",
             [](Engine* self, Matrix matrix, bool kernel, const Bounds& lower, const Bounds& upper, bool use_symmetry,
                const Generators& generators, size_t instruction_set) {
                 new (self) Engine(std::move(matrix), kernel, to_ranges(lower, upper),
                                   {&scanner_for(simd::instruction_sets().at(instruction_set).vector_bytes),
                                    use_symmetry, to_maps(generators)});
             })
        .def(
            "run",
            [](Engine& engine, nb::handle budget, size_t memory_limit, double pause_after, nb::handle report) {
                return within_limits(budget, memory_limit, report, [&](Resources& resources) {
                    resources.pause_after = pause_after;
                    engine.run(resources);
                });
            },
            nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
        .def("save",
             [](const Engine& engine, nb::handle write) {
                 engine.save([&](std::span<const uint8_t> bytes) { write(nb::bytes(bytes.data(), bytes.size())); });
             })
        .def("load",
             [](Engine& engine, const InputArray<uint8_t>& bytes) { engine.load({bytes.data(), bytes.size()}); })
        .def("take_vectors", take_vectors);
}

const Submodule submodule("lattice", bind);

}  // namespace
}  // namespace zconvex::bindings
