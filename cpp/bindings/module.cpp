#include "bindings/module.hpp"

#include <utility>

namespace zconvex::bindings {

namespace {
constinit const Submodule* submodules = nullptr;
}

Submodule::Submodule(const char* name, void (*bind)(nb::module_&)) noexcept
    : name(name), bind(bind), next(std::exchange(submodules, this)) {}

}  // namespace zconvex::bindings

NB_MODULE(_core, core) {                 // NOLINT(performance-unnecessary-value-param): nanobind's signature
    nanobind::set_leak_warnings(false);  // A traceback kept until exit would otherwise be reported as a leak.
#if defined(__OPTIMIZE__) && defined(NDEBUG)
    core.attr("IS_OPTIMISED") = true;
#else
    core.attr("IS_OPTIMISED") = false;
#endif
    for (const auto* entry = zconvex::bindings::submodules; entry != nullptr; entry = entry->next) {
        nanobind::module_ submodule = core.def_submodule(entry->name);
        entry->bind(submodule);
    }
}
