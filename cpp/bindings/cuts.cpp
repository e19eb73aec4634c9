#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "bindings/vectors.hpp"
#include "methods/cuts/heights.hpp"

namespace zconvex::bindings {
namespace {

using namespace cuts;

// A height and its variable are equal or opposite, so this goes both ways.
std::vector<Integer> with_signs(const Network& network, std::vector<Integer> values, size_t count) {
    if (values.empty()) return values;
    values.resize(count);
    for (int j = 0; j < network.nodes - 1; ++j) {
        if (network.arcs[j].tail == j) values[j] = -values[j];
    }
    return values;
}

nb::tuple minimize(const Network& network, const canonical::Program& program, std::vector<Integer> start,
                   bool wants_prices, nb::handle budget) {
    const ArcCosts costs(program);
    Levelling result;
    result.heights = with_signs(network, std::move(start), network.nodes);
    call_with_callables(budget, [&](StopPoller& poller) { find_cheapest(network, costs, result, poller); });
    std::vector<double> prices;
    for (size_t k = program.n; wants_prices && k < result.prices.size(); ++k) {
        prices.push_back(result.prices[k].to_double());
    }
    return nb::make_tuple(result.ending, with_signs(network, std::move(result.heights), program.n),
                          with_signs(network, std::move(result.ray), program.n), result.cycle, prices, result.cuts);
}

void bind(nb::module_& module) {
    module.def("recognize", &differences_of);
    module.def("can_be_differences", [](size_t n, nb::handle first, nb::handle second, nb::handle is_sum) {
        return can_be_differences(n, to_indices(first), to_indices(second), to_indices(is_sum));
    });
    module.def("minimize", &minimize);
}

const Submodule submodule("cuts", bind);

}  // namespace
}  // namespace zconvex::bindings
