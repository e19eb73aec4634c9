#include "methods/branching/branching.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/long_call.hpp"
#include "bindings/module.hpp"

namespace zconvex::bindings {
namespace {

template <class T>
void read(nb::handle source, const char* name, T& field) {
    field = nb::cast<T>(source.attr(name));
}

// From a zconvex.methods.branching.Box.
branching::Box read_box(nb::handle source) {
    branching::Box box;
    read(source, "width", box.width);
    read(source, "ends_suffice", box.ends_suffice);
    read(source, "units", box.units);
    read(source, "slope", box.slope);
    read(source, "products", box.products);
    for (const nb::handle fields : nb::object(source.attr("rows"))) {
        auto& row = box.rows.emplace_back();
        read(fields, "form", row.form);
        read(fields, "lower", row.lower);
        read(fields, "upper", row.upper);
    }
    for (const nb::handle fields : nb::object(source.attr("tables"))) {
        auto& table = box.tables.emplace_back();
        read(fields, "row", table.row);
        read(fields, "first", table.first);
        read(fields, "lowest", table.lowest);
        read(fields, "values", table.values);
    }
    return box;
}

void bind(nb::module_& module) {
    module.def("exhaust", [](nb::handle source, int64_t cutoff, nb::handle offer, nb::handle budget) {
        const branching::Box box = read_box(source);
        const auto ask = [&](const Point& point) {
            const nb::gil_scoped_acquire gil;
            return nb::cast<int64_t>(offer(point));
        };
        const auto [finished, bound, nodes] =
            long_call(budget, [&](Stop& stop) { return branching::exhaust(box, cutoff, ask, stop); });
        return std::tuple(finished, bound, nodes);
    });
}

const Submodule submodule("branching", bind);

}  // namespace
}  // namespace zconvex::bindings
