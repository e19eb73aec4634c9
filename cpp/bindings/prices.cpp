#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "bindings/searches.hpp"
#include "methods/prices/proof.hpp"
#include "methods/prices/search.hpp"
#include "methods/prices/unit.hpp"

namespace zconvex::bindings {
namespace {

using namespace prices;

nb::tuple to_tuple(const Proof::End& end) { return nb::make_tuple(end.coordinate, end.way, end.value); }

nb::tuple prove(const canonical::Program& program, const std::vector<Integer>& best, double unit, size_t most_prices,
                nb::handle budget) {
    Proof proof = long_call(budget, [&](Stop& stop) { return proof_of(program, best, unit, most_prices, stop); });
    nb::list walls;
    nb::list nodes;
    for (const Proof::End& wall : proof.walls) walls.append(to_tuple(wall));
    for (Proof::Node& node : proof.nodes) {
        const size_t count = node.prices.size();
        nodes.append(nb::make_tuple(to_array(std::move(node.prices), {count}),
                                    node.split ? to_tuple(*node.split) : nb::tuple()));
    }
    return nb::make_tuple(proof.state, proof.steps, walls, proof.against_walls, nodes);
}

void bind(nb::module_& module) {
    nb::enum_<State>(module, "State")
        .value("GOING", State::going)
        .value("FINISHED", State::finished)
        .value("IMPRECISE", State::imprecise)
        .value("BEYOND_DOUBLES", State::beyond_doubles)
        .value("UNCONFINED", State::unconfined)
        .value("UNREWARDING", State::unrewarding)
        .value("LONG_COEFFICIENTS", State::long_coefficients);
    bind_search<Search>(module, "Search")
        .def("__init__", [](Search* self, const canonical::Program& program, double unit, double slack, uint64_t seed) {
            new (self) Search(program, {unit, slack}, seed);
        });
    module.def("unit_of", [](const canonical::Program& program) { return to_python(unit_of(program.coordinates())); });
    module.def("prove", &prove);
}

const Submodule submodule("prices", bind);

}  // namespace
}  // namespace zconvex::bindings
