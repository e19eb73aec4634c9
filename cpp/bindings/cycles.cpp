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
    call_with_callables(budget, [&](StopPoller& poller) { find_cheapest(network, costs, result, poller); });
    return std::tuple(result.ending, std::move(result.flows), std::move(result.ray), result.phases);
}

void bind(nb::module_& module) {
    nb::enum_<NetworkEnding>(module, "Ending")
        .value("OPTIMAL", NetworkEnding::optimal)
        .value("INFEASIBLE", NetworkEnding::infeasible)
        .value("UNBOUNDED", NetworkEnding::unbounded)
        .value("NO_MINIMUM", NetworkEnding::no_minimum)
        .value("IMPRECISE", NetworkEnding::imprecise)
        .value("STOPPED", NetworkEnding::stopped);
    nb::class_<Network>(module, "Network").def_ro("nodes", &Network::nodes);
    module.def("recognize", &recognize);
    module.def("minimize", &minimize);
}

const Submodule submodule("cycles", bind);

}  // namespace
}  // namespace zconvex::bindings
