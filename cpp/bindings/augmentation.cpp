#include "methods/shared/augmentation.hpp"

#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "canonical/program.hpp"

namespace zconvex::bindings {
namespace {

nb::tuple to_python(Direction direction, const Integer& length) {
    return nb::make_tuple(direction.vector, direction.negated ? -length : length);
}

template <auto Phase>
nb::tuple run(const Directions& directions, const canonical::Program& program, std::vector<Integer> point,
              size_t most_steps, nb::handle budget) {
    const std::vector<Coordinate> converted = program.coordinates();
    if (converted.size() != directions.width() || point.size() != directions.width()) {
        throw nb::value_error("the point, the coordinates and the directions differ in width");
    }
    Augmentation augmentation(directions, most_steps);
    const auto ending = long_call(budget, [&](Stop& stop) { return (augmentation.*Phase)(converted, point, stop); });
    nb::list steps;
    for (const auto& step : augmentation.steps()) steps.append(to_python(step.direction, step.length));
    return nb::make_tuple(ending, point, steps, to_python(augmentation.ray(), 1));
}

void bind(nb::module_& module) {
    using Ending = Augmentation::Ending;
    nb::enum_<Ending>(module, "Ending")
        .value("MINIMUM", Ending::minimum)
        .value("INFEASIBLE", Ending::infeasible)
        .value("UNBOUNDED", Ending::unbounded)
        .value("NO_MINIMUM", Ending::no_minimum)
        .value("STOPPED", Ending::stopped);
    nb::class_<Directions>(module, "Directions")
        .def("__init__",
             [](Directions* self, const InputArray<int64_t, 2>& vectors) {
                 new (self) Directions(std::span(vectors.data(), vectors.size()), vectors.shape(0), vectors.shape(1));
             })
        .def("__init__", [](Directions* self, const std::vector<Integer>& entries, size_t width) {
            new (self) Directions(std::span(entries), width == 0 ? 0 : entries.size() / width, width);
        });
    module.def("reach_feasibility", run<&Augmentation::reach_feasibility>);
    module.def("minimize", run<&Augmentation::minimize>);
}

const Submodule submodule("augmentation", bind);

}  // namespace
}  // namespace zconvex::bindings
