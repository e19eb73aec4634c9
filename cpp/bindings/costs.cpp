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
    if (atom.kind == Atom::Kind::power || atom.kind == Atom::Kind::huber) atom.exponent = to_fraction(parameter);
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

std::vector<Atom> to_atoms(nb::handle given) {
    std::vector<Atom> atoms;
    for (const nb::handle atom : given) atoms.push_back(to_atom(atom));
    return atoms;
}

}  // namespace

std::shared_ptr<const Function> to_function(nb::handle atoms) {
    const auto release = [](void* source) {
        const nb::gil_scoped_acquire gil;
        nb::handle(static_cast<PyObject*>(source)).dec_ref();
    };
    return std::make_shared<Function>(Function{to_atoms(atoms), {atoms.inc_ref().ptr(), release}});
}

nb::handle atoms_of(const Function& function) { return static_cast<PyObject*>(function.source.get()); }

Terms to_terms(nb::handle table) {
    std::vector<std::shared_ptr<const Function>> functions;
    for (const nb::handle atoms : nb::object(table.attr("checked_atoms"))) functions.push_back(to_function(atoms));
    Terms terms{{},
                to_fractions(table.attr("weights")),
                to_fractions(table.attr("scales")),
                to_fractions(table.attr("shifts"))};
    for (const int64_t which : to_indices(table.attr("which"))) terms.functions.push_back(functions.at(which));
    for (const Fractions* column : {&terms.weights, &terms.scales, &terms.shifts}) {
        if (column->size() != terms.size()) throw nb::value_error("the columns of a table of terms differ in length");
    }
    return terms;
}

Cost to_cost(nb::handle cost) { return {to_fraction(cost[0]), to_fraction(cost[1]), to_atoms(nb::object(cost[2]))}; }

std::vector<Coordinate> to_coordinates(nb::handle coordinates) {
    std::vector<Coordinate> result;
    for (const nb::handle fields : coordinates) {
        result.push_back({to_end(fields[1]), to_end(fields[2]), to_cost(fields[3])});
    }
    return result;
}

}  // namespace zconvex::bindings
