#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/costs.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "methods/cycles/circulation.hpp"
#include "methods/cycles/recognition.hpp"

namespace zconvex::bindings {
namespace {

using namespace cycles;

// From rows of pairs (column, coefficient). Nothing if some coefficient is not a sign.
std::optional<SignMatrix> to_sign_matrix(nb::handle forms, int n) {
    struct Entry {
        int row;
        int column;
        bool is_negative;
    };
    SignMatrix matrix;
    std::vector<Entry> entries;
    std::vector<size_t>& starts = matrix.columns.starts;
    starts.assign(n + 1, 0);
    for (const nb::handle form : forms) {
        for (const nb::handle pair : form) {
            const auto [column, coefficient] = nb::cast<std::tuple<int, Integer>>(pair);
            if (abs(coefficient) != 1) return std::nullopt;
            entries.push_back({matrix.row_count, column, coefficient.sign() < 0});
            ++starts.at(column + 1);
        }
        ++matrix.row_count;
    }
    for (int column = 0; column < n; ++column) starts[column + 1] += starts[column];
    std::vector<size_t> next = starts;
    matrix.columns.rows.resize(entries.size());
    matrix.is_negative.resize(entries.size());
    for (const Entry& entry : entries) {
        matrix.columns.rows[next[entry.column]] = entry.row;
        matrix.is_negative[next[entry.column]++] = entry.is_negative;
    }
    return matrix;
}

std::optional<Network> recognize(nb::handle forms, int n, nb::handle budget) {
    const std::optional<SignMatrix> matrix = to_sign_matrix(forms, n);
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

auto minimize(const Network& network, nb::handle given, Flows start, nb::handle budget) {
    const std::vector<Coordinate> coordinates = to_coordinates(given);
    Circulation result{.flows = std::move(start), .ray = {}};
    try {
        long_call(budget, [&](Stop& stop) {
            StopPoller poller(stop);
            find_cheapest(network, coordinates, result, poller);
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
