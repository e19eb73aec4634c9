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
    module.def("sign_of_change", [](nb::handle cost, const Integer& from, const Integer& to) {
        Change change;
        to_cost(cost).add_change(from, to - from, change);
        return change.sign();
    });
    module.def("total_of_terms", [](nb::handle table, nb::handle given) {
        const Terms terms = to_terms(table);
        const Fractions arguments = to_fractions(given);
        if (arguments.size() != terms.size()) throw nb::value_error("the terms and their arguments differ in number");
        Total total;
        for (size_t k = 0; k < terms.size(); ++k) terms.add_value(k, arguments[k], total);
        return to_python(total);
    });
}

const Submodule submodule("values", bind);

}  // namespace
}  // namespace zconvex::bindings
