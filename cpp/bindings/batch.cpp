#include "methods/shared/batch.hpp"

#include <nanobind/stl/vector.h>

#include <algorithm>

#include "bindings/arrays.hpp"
#include "bindings/costs.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"

namespace zconvex::bindings {
namespace {

// From a matrix of int64 or of Python integers.
Table to_table(nb::handle matrix, size_t rows) {
    Table table{{}, nb::cast<size_t>(matrix.attr("shape")[1])};
    if (nb::cast<bool>(matrix.attr("dtype").attr("hasobject"))) {
        table.entries = nb::cast<std::vector<Integer>>(matrix.attr("ravel")().attr("tolist")());
    } else {
        const auto array = nb::cast<InputArray<int64_t, 2>>(matrix);
        table.entries.assign(array.data(), array.data() + array.size());
    }
    if (table.entries.size() != rows * table.width) throw nb::value_error("the tables differ in height");
    return table;
}

nb::object to_python(const std::vector<Integer>& entries) {
    if (!std::all_of(entries.begin(), entries.end(), std::mem_fn(&Integer::fits_int64))) return nb::cast(entries);
    std::vector<int64_t> narrow(entries.size());
    std::transform(entries.begin(), entries.end(), narrow.begin(), std::mem_fn(&Integer::to_int64));
    return to_array(std::move(narrow), {entries.size()});
}

nb::tuple solve(const Directions& directions, nb::handle coordinates, nb::handle points, nb::handle slopes,
                nb::handle shifts, nb::handle budget) {
    const std::vector<Coordinate> converted = to_coordinates(coordinates);
    const size_t count = nb::len(points);
    const size_t width = directions.width();
    Batch batch{count, to_table(points, count), to_table(slopes, count), to_table(shifts, count)};
    if (converted.size() != width || batch.points.width != width ||
        std::max(batch.slopes.width, batch.shifts.width) > width + 1) {
        throw nb::value_error("the tables, the coordinates and the directions differ in width");
    }
    const int threads = nb::cast<int>(budget.attr("threads"));
    const auto outcomes =
        long_call(budget, [&](Stop& stop) { return solve_batch(directions, converted, batch, threads, stop); });
    std::vector<int8_t> codes(count);
    std::transform(outcomes.begin(), outcomes.end(), codes.begin(), [](Outcome x) { return static_cast<int8_t>(x); });
    return nb::make_tuple(to_array(std::move(codes), {count}), to_python(batch.points.entries));
}

void bind(nb::module_& module) { module.def("solve", solve); }

const Submodule submodule("batch", bind);

}  // namespace
}  // namespace zconvex::bindings
