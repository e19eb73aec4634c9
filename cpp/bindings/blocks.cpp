#include <nanobind/stl/optional.h>

#include "bindings/module.hpp"
#include "bindings/searches.hpp"
#include "methods/blocks/solver.hpp"

namespace zconvex::bindings {
namespace {

using blocks::Solver;
using blocks::Structure;

void bind(nb::module_& module) {
    nb::class_<Structure>(module, "Structure")
        .def_ro("shares_rows", &Structure::shares_rows)
        .def_ro("blocks", &Structure::blocks)
        .def_ro("covered", &Structure::covered)
        .def_prop_ro("shared", [](const Structure& structure) { return structure.shared.size(); });
    module.def("structure_of", &blocks::structure_of);
    bind_search<Solver>(module, "Solver").def(nb::init<canonical::Program, Structure, double>());
}

const Submodule submodule("blocks", bind);

}  // namespace
}  // namespace zconvex::bindings
