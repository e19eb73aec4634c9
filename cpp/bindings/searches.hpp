#pragma once

#include <nanobind/stl/vector.h>

#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/vectors.hpp"

namespace zconvex::bindings {

// For a class with the functions of prices::Search.
template <class Search>
nb::class_<Search> bind_search(nb::module_& module, const char* name) {
    const auto advance = [](Search& search, const std::vector<Integer>& known, int threads, nb::handle budget) {
        return long_call(budget, [&](Stop& stop) { return search.advance(known, threads, stop); });
    };
    return nb::class_<Search>(module, name)
        .def("advance", advance)
        .def("take_points", &Search::take_points)
        .def("loss", &Search::loss)
        .def("base", [](const Search& search) { return to_python(search.base()); })
        .def("bound", &Search::bound)
        .def("outlook", &Search::outlook)
        .def("nodes", [](const Search& search) { return search.effort().nodes; });
}

}  // namespace zconvex::bindings
