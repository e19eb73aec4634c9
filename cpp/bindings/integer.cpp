#include <nanobind/stl/tuple.h>

#include "bindings/integer_caster.hpp"
#include "bindings/module.hpp"

namespace zconvex::bindings {
namespace {

// Lets the tests hold the core's arithmetic against Python's.
void bind(nb::module_& module) {
    module.def("arithmetic", [](const Integer& a, const Integer& b) {
        return std::tuple(a + b, a - b, a * b, floor_divide(a, b), gcd(a, b), a < b, a.bit_length(), a.to_double());
    });
}

const Submodule submodule("integer", bind);

}  // namespace
}  // namespace zconvex::bindings
