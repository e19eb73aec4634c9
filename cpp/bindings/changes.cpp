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
    module.def("change", [](nb::handle cost, const Integer& from, const Integer& to) {
        Change change;
        to_cost(cost).add_change(from, to - from, change);
        const auto [value, error] = change.rounded_part();
        return std::tuple(change.exact_part().numerator, change.exact_part().denominator, value, error);
    });
    module.def("sign_of_changes", [](nb::handle exact, nb::handle moves) {
        Change change;
        change.add(to_fraction(exact));
        for (const nb::handle move : moves) {
            const auto from = nb::cast<Integer>(move[1]);
            to_cost(move[0]).add_change(from, nb::cast<Integer>(move[2]) - from, change);
        }
        return change.sign();
    });
}

const Submodule submodule("changes", bind);

}  // namespace
}  // namespace zconvex::bindings
