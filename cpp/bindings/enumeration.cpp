#include "methods/enumeration/enumeration.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"

namespace zconvex::bindings {
namespace {

using namespace enumeration;
using Limit = std::optional<Integer>;

Quadratic to_quadratic(nb::handle given) {
    return {nb::cast<Matrix<Integer>>(given[0]), nb::cast<Vector<Integer>>(given[1]), nb::cast<Integer>(given[2])};
}

Program to_program(nb::handle given) {
    Program program;
    program.objective = to_quadratic(given.attr("objective"));
    if (!given.attr("minorant").is_none()) program.minorant = to_quadratic(given.attr("minorant"));
    for (const nb::handle form : given.attr("forms")) {
        program.forms.push_back({nb::cast<Vector<Integer>>(form[0]), nb::cast<Integer>(form[1]),
                                 nb::cast<Limit>(form[2]), nb::cast<Limit>(form[3])});
    }
    program.unit = nb::cast<Integer>(given.attr("unit"));
    return program;
}

void bind(nb::module_& module) {
    nb::enum_<State>(module, "State")
        .value("RUNNING", State::running)
        .value("FINISHED", State::finished)
        .value("IMPRECISE", State::imprecise)
        .value("INDEFINITE", State::indefinite);
    nb::class_<Enumeration>(module, "Enumeration")
        .def("__init__",
             [](Enumeration* self, nb::handle program, bool wide) {
                 new (self) Enumeration(to_program(program), nb::cast<Limit>(program.attr("ceiling")), wide);
             })
        .def("advance",
             [](Enumeration& self, nb::handle budget) {
                 const int threads = nb::cast<int>(budget.attr("threads"));
                 return long_call(budget, [&](Stop& stop) { return self.advance(threads, stop); });
             })
        .def("take_known", &Enumeration::take_known)
        .def("best_forms", &Enumeration::best_forms)
        .def("bound", &Enumeration::bound)
        .def("nodes", &Enumeration::nodes)
        .def("outlook", &Enumeration::outlook);
    // Lets the tests hold WideFloat against Python's integers.
    module.def("wide_arithmetic", [](const Integer& a, const Integer& b) {
        const WideFloat x(a);
        const WideFloat y(b);
        return std::tuple((x + y).truncated(), (x * y).truncated(), nearest(x / y).truncated(),
                          nearest(sqrt(abs(x))).truncated(), x < y);
    });
}

const Submodule submodule("enumeration", bind);

}  // namespace
}  // namespace zconvex::bindings
