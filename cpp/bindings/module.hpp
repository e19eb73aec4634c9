#pragma once

#include <nanobind/nanobind.h>

namespace zconvex::bindings {

namespace nb = nanobind;

// Adds a submodule to zconvex._core. Each binding file holds one such object, and has its stub in src/zconvex/_core/.
struct Submodule {
    Submodule(const char* name, void (*bind)(nb::module_&)) noexcept;

    const char* name;
    void (*bind)(nb::module_&);
    const Submodule* next;
};

}  // namespace zconvex::bindings
