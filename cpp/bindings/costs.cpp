#include "bindings/costs.hpp"

#include <utility>

#include "bindings/integer_caster.hpp"

namespace zconvex::bindings {

namespace {

std::optional<Integer> to_end(nb::handle end) {
    if (end.is_none()) return std::nullopt;
    return nb::cast<Integer>(end);
}

Atom to_atom(nb::handle fields) {
    Atom atom;
    atom.kind = static_cast<Atom::Kind>(nb::cast<Integer>(fields[0]).to_int64());
    const nb::object parameter = fields[1];
    atom.weight = to_fraction(fields[2]);
    atom.scale = to_fraction(fields[3]);
    atom.shift = to_fraction(fields[4]);
    atom.first = to_end(fields[5]);
    atom.last = to_end(fields[6]);
    if (atom.kind == Atom::Kind::power) atom.exponent = to_fraction(parameter);
    if (atom.kind == Atom::Kind::callable) {
        atom.callable = [function = nb::handle(parameter)](const Integer& u) -> std::variant<Fraction, double> {
            const nb::gil_scoped_acquire gil;
            const nb::object value = function(u);
            if (PyFloat_Check(value.ptr())) return PyFloat_AsDouble(value.ptr());
            return to_fraction(value);
        };
    }
    return atom;
}

}  // namespace

Fraction to_fraction(nb::handle rational) {
    if (PyLong_Check(rational.ptr())) return {nb::cast<Integer>(rational)};
    return {nb::cast<Integer>(rational.attr("numerator")), nb::cast<Integer>(rational.attr("denominator"))};
}

Cost to_cost(nb::handle cost) {
    std::vector<Atom> atoms;
    for (const nb::handle atom : nb::object(cost[2])) atoms.push_back(to_atom(atom));
    return {to_fraction(cost[0]), to_fraction(cost[1]), std::move(atoms)};
}

std::vector<Coordinate> to_coordinates(nb::handle coordinates) {
    std::vector<Coordinate> result;
    for (const nb::handle fields : coordinates) {
        result.push_back({to_end(fields[1]), to_end(fields[2]), to_cost(fields[3])});
    }
    return result;
}

}  // namespace zconvex::bindings
