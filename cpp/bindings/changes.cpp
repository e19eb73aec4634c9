#include <nanobind/stl/tuple.h>

#include "bindings/costs.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/module.hpp"

namespace zconvex::bindings {
namespace {

void bind(nb::module_& module) {
    nb::enum_<Tail>(module, "Tail")
        .value("AFFINE", Tail::affine)
        .value("CURVED", Tail::curved)
        .value("UNKNOWN", Tail::unknown)
        .value("STEEP", Tail::steep);
    module.def("far_slope", [](nb::handle cost, int direction) {
        Change change;
        const Tail tail = to_cost(cost).add_far_change(direction, change);
        return std::tuple(tail, change.exact_part().numerator, change.exact_part().denominator);
    });
}

const Submodule submodule("tails", bind);

}  // namespace
}  // namespace zconvex::bindings
