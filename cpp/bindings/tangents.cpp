#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <unordered_map>

#include "bindings/arrays.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "methods/tangents/presolve.hpp"
#include "methods/tangents/search.hpp"

namespace zconvex::bindings {
namespace {

using namespace tangents;

template <class T>
std::vector<T> field(nb::handle owner, const char* name) {
    return to_vector(nb::cast<InputArray<T>>(owner.attr(name)));
}

// The function must outlive the table.
std::function<double(double)> table_of(nb::handle function) {
    return [function, known = std::unordered_map<double, double>()](double t) mutable {
        if (const auto found = known.find(t); found != known.end()) return found->second;
        const nb::gil_scoped_acquire gil;
        return known[t] = nb::cast<double>(function(t));
    };
}

// Of a zconvex.methods.tangents.lifted.Arrays.
Program program_of(nb::handle arrays) {
    Program program;
    program.costs = field<double>(arrays, "costs");
    program.is_integer = field<uint8_t>(arrays, "is_integer");
    program.bounds = {field<double>(arrays, "lower"), field<double>(arrays, "upper")};
    program.limits = {field<double>(arrays, "row_lower"), field<double>(arrays, "row_upper")};
    program.rows.starts = field<int>(arrays, "starts");
    const auto columns = field<int>(arrays, "columns");
    const auto values = field<double>(arrays, "values");
    for (size_t k = 0; k < columns.size(); ++k) program.rows.entries.push_back({columns[k], values[k]});
    for (const nb::handle group : arrays.attr("epigraphs")) {
        auto shape = std::make_shared<Shape>();
        shape->kind = nb::cast<Shape::Kind>(group.attr("kind"));
        if (shape->kind == Shape::Kind::table) {
            shape->table = table_of(group.attr("parameter"));
        } else {
            shape->parameter = nb::cast<double>(group.attr("parameter"));
        }
        const auto heights = field<int>(group, "heights");
        const auto arguments = field<int>(group, "arguments");
        const auto scales = field<double>(group, "scales");
        const auto shifts = field<double>(group, "shifts");
        const auto divisors = field<int>(group, "divisors");
        for (size_t k = 0; k < heights.size(); ++k) {
            program.epigraphs.push_back({heights[k], arguments[k], shape, scales[k], shifts[k], divisors[k]});
        }
    }
    return program;
}

std::vector<int> switched_variables(nb::handle arrays, nb::handle budget) {
    const Program program = program_of(arrays);
    return long_call(budget, [&](Stop& stop) {
        std::vector<int> switched;
        try {
            const auto found = probed(program, stop);
            for (int j = 0; found && j < program.size(); ++j) {
                if (found->switches[j].variable >= 0) switched.push_back(j);
            }
        } catch (const Stopped&) {
            switched.clear();
        }
        return switched;
    });
}

Outcome run(nb::handle arrays, const std::vector<double>& start, nb::handle judge, nb::handle report,
            nb::handle budget) {
    Program program = program_of(arrays);
    const auto seed = nb::cast<uint64_t>(budget.attr("seed"));
    const auto judged = [judge](std::span<const double> point,
                                double largest_cost) -> std::optional<Incumbent::Judgement> {
        const nb::gil_scoped_acquire gil;
        const nb::object answer =
            judge(to_array(std::vector(point.begin(), point.end()), {point.size()}), largest_cost);
        if (answer.is_none()) return {};
        const auto [value, tolerance, noise] = nb::cast<std::tuple<double, double, double>>(answer);
        return {{value, tolerance, noise}};
    };
    const auto reported = [report](double bound) {
        const nb::gil_scoped_acquire gil;
        report(bound);
    };
    return long_call(budget,
                     [&](Stop& stop) { return search(std::move(program), start, judged, reported, seed, stop); });
}

void bind(nb::module_& module) {
    nb::enum_<Shape::Kind>(module, "Shape")
        .value("POWER", Shape::Kind::power)
        .value("EXPONENTIAL", Shape::Kind::exponential)
        .value("ENTROPY", Shape::Kind::entropy)
        .value("LOGARITHM", Shape::Kind::logarithm)
        .value("LOGISTIC", Shape::Kind::logistic)
        .value("HUBER", Shape::Kind::huber)
        .value("TABLE", Shape::Kind::table);
    nb::enum_<Outcome::Ending>(module, "Ending")
        .value("FINISHED", Outcome::Ending::finished)
        .value("STOPPED", Outcome::Ending::stopped)
        .value("UNBOUNDED", Outcome::Ending::unbounded)
        .value("FAR_OUT", Outcome::Ending::far_out)
        .value("OUT_OF_MEMORY", Outcome::Ending::out_of_memory);
    nb::class_<Outcome>(module, "Outcome")
        .def_ro("ending", &Outcome::ending)
        .def_ro("bound", &Outcome::bound)
        .def_ro("ray", &Outcome::ray)
        .def_ro("nodes", &Outcome::nodes)
        .def_ro("steps", &Outcome::steps)
        .def_ro("perspectives", &Outcome::perspectives);
    module.def("switched_variables", &switched_variables);
    module.def("search", &run);
}

const Submodule submodule("tangents", bind);

}  // namespace
}  // namespace zconvex::bindings
