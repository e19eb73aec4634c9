#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "canonical/program.hpp"
#include "methods/cycles/circulation.hpp"
#include "methods/cycles/recognition.hpp"

namespace zconvex::bindings {
namespace {

using namespace cycles;

std::optional<Network> recognize(const canonical::Program& program, nb::handle budget) {
    const std::optional<SignMatrix> matrix = signs_of(*program.rows, program.n);
    if (!matrix) return std::nullopt;
    return long_call(budget, [&](Stop& stop) -> std::optional<Network> {
        try {
            StopPoller poller(stop);
            return network_of(*matrix, poller);
        } catch (const Stopped&) {
            return std::nullopt;
        }
    });
}

auto minimize(const Network& network, const canonical::Program& program, Flows start, nb::handle budget) {
    const ArcCosts costs(program);
    Circulation result{.flows = std::move(start), .ray = {}};
    try {
        long_call(budget, [&](Stop& stop) {
            StopPoller poller(stop);
            find_cheapest(network, costs, result, poller);
            return result.ending;
        });
    } catch (const nb::python_error& error) {  // Ctrl-C may be raised inside a callable.
        if (!error.matches(PyExc_KeyboardInterrupt)) throw;
        budget.attr("interrupt")();
    }
    return std::tuple(result.ending, std::move(result.flows), std::move(result.ray), result.phases);
}

void bind(nb::module_& module) {
    nb::enum_<Ending>(module, "Ending")
        .value("OPTIMAL", Ending::optimal)
        .value("INFEASIBLE", Ending::infeasible)
        .value("UNBOUNDED", Ending::unbounded)
        .value("NO_MINIMUM", Ending::no_minimum)
        .value("IMPRECISE", Ending::imprecise)
        .value("STOPPED", Ending::stopped);
    nb::class_<Network>(module, "Network").def_ro("nodes", &Network::nodes);
    module.def("recognize", &recognize);
    module.def("minimize", &minimize);
}

const Submodule submodule("cycles", bind);

}  // namespace
}  // namespace zconvex::bindings
