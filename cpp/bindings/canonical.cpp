#include <nanobind/stl/vector.h>

#include <unordered_set>

#include "bindings/arrays.hpp"
#include "bindings/costs.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "bindings/vectors.hpp"
#include "canonical/parts.hpp"
#include "canonical/presolve.hpp"

namespace zconvex::bindings {
namespace {

using namespace canonical;

Fractions values_at(const Program& program, nb::handle point) { return program.values_at({to_integers(point), {}}); }

nb::tuple result_of(Built built) {
    return nb::make_tuple(std::move(built.program), bindings::to_python(built.constant), built.is_contradictory);
}

template <auto Step>
nb::tuple simplified(const Program& program, nb::handle budget) {
    return result_of(long_call(budget, [&](Stop& stop) { return Step(program, stop); }));
}

nb::tuple coordinate_of(const Program& program, size_t k) {
    nb::list form;
    if (k < program.n) form.append(nb::make_tuple(k, 1));
    if (const SparseMatrix& rows = *program.rows; k >= program.n) {
        for (int64_t at = rows.starts[k - program.n]; at < rows.starts[k - program.n + 1]; ++at) {
            form.append(nb::make_tuple(rows.columns[at], rows.values.tops[at]));
        }
    }
    const Costs& costs = *program.costs;
    nb::list terms;
    for (int64_t term = costs.term_starts[k]; term < costs.term_starts[k + 1]; ++term) {
        terms.append(nb::make_tuple(atoms_of(*costs.terms.functions[term]), to_python(costs.terms.weights[term]),
                                    to_python(costs.terms.scales[term]), to_python(costs.terms.shifts[term])));
    }
    return nb::make_tuple(nb::tuple(form), to_python(program.intervals->lower[k]),
                          to_python(program.intervals->upper[k]), to_python(costs.squares[k]),
                          to_python(costs.slopes[k]), terms);
}

void bind_program(nb::module_& module) {
    nb::class_<Change>(module, "RoundedChange").def("sign_with", [](Change change, nb::handle exact) {
        change.add(to_fraction(exact));
        return change.sign();
    });
    nb::class_<Program>(module, "Program")
        .def_ro("n", &Program::n)
        .def("__len__", &Program::size)
        .def("rows", [](const Program& program) { return to_python(*program.rows); })
        .def("lower", [](const Program& program) { return to_python(program.intervals->lower); })
        .def("upper", [](const Program& program) { return to_python(program.intervals->upper); })
        .def("squares", [](const Program& program) { return to_python(program.costs->squares); })
        .def("slopes", [](const Program& program) { return to_python(program.costs->slopes); })
        .def("term_starts",
             [](const Program& program) { return to_array(program.costs->term_starts, {program.size() + 1}); })
        .def("functions",
             [](const Program& program) {
                 nb::list distinct;
                 std::unordered_set<const Function*> seen;
                 for (const auto& function : program.costs->terms.functions) {
                     if (seen.insert(function.get()).second) distinct.append(atoms_of(*function));
                 }
                 return distinct;
             })
        .def("coordinate",
             [](const Program& program, size_t k) {
                 if (k >= program.size()) throw nb::index_error();
                 return coordinate_of(program, k);
             })
        .def("implied_intervals",
             [](const Program& program) {
                 Intervals implied;
                 for (size_t row = 0; row < program.rows->height(); ++row) {
                     auto [least, most] = program.implied_interval(row);
                     implied.lower.push_back(std::move(least));
                     implied.upper.push_back(std::move(most));
                 }
                 return nb::make_tuple(to_python(std::move(implied.lower)), to_python(std::move(implied.upper)));
             })
        .def("values_at", [](const Program& program, nb::handle z) { return to_python(values_at(program, z).tops); })
        .def("allows", [](const Program& program, nb::handle z) { return program.allows(values_at(program, z)); })
        .def("cost",
             [](const Program& program, nb::handle z) { return to_python(program.cost(values_at(program, z))); })
        .def("change",
             [](const Program& program, nb::handle from, nb::handle to) {
                 Total exact;
                 Change rounded = program.change(values_at(program, from), values_at(program, to), exact);
                 return nb::make_tuple(to_python(exact), std::move(rounded));
             })
        .def("tightened", simplified<tightened>)
        .def("presolved", simplified<presolved>)
        .def("parts", [](const Program& program, nb::handle first, nb::handle second, bool split) {
            nb::list result;
            for (auto& [part, variables] : parts_of(program, to_indices(first), to_indices(second), split)) {
                const size_t count = variables.size();
                result.append(nb::make_tuple(std::move(part), to_array(std::move(variables), {count})));
            }
            return result;
        });
}

// Calls visit(place, i) for each row i that `matters`. Without a matrix, the rows are the variables.
template <class Matters, class Visit>
void for_each_row(Builder& builder, nb::handle given, size_t count, const Matters& matters, const Visit& visit) {
    const SparseMatrix matrix = given.is_none() ? SparseMatrix() : to_matrix(given);
    if (count != (given.is_none() ? builder.n() : matrix.height()))
        throw nb::value_error("a vector has the wrong length");
    for (size_t i = 0; i < count; ++i) {
        if (matters(i)) visit(given.is_none() ? Builder::variable(i) : builder.locate(matrix, i), i);
    }
}

void restrict_rows(Builder& builder, nb::handle matrix, nb::handle limits) {
    const Intervals given{to_fractions(limits.attr("lower")), to_fractions(limits.attr("upper"))};
    for_each_row(
        builder, matrix, std::min(given.lower.size(), given.upper.size()), [&](size_t i) { return !given.is_free(i); },
        [&](const Builder::Place& place, size_t i) { builder.restrict(place, given.lower[i], given.upper[i]); });
}

void add_to_variables(Builder& builder, nb::handle variables, nb::handle given_squares, nb::handle given_slopes) {
    const Indices indices = to_indices(variables);
    const Fractions squares =
        given_squares.is_none() ? Fractions::filled(indices.size(), 0) : to_fractions(given_squares);
    const Fractions slopes = given_slopes.is_none() ? Fractions::filled(indices.size(), 0) : to_fractions(given_slopes);
    if (squares.size() != indices.size() || slopes.size() != indices.size())
        throw nb::value_error("a vector has the wrong length");
    for (size_t i = 0; i < indices.size(); ++i) {
        if (std::cmp_greater_equal(indices[i], builder.n()) || indices[i] < 0) throw nb::index_error();
        builder.add_polynomial(Builder::variable(indices[i]), squares[i], slopes[i]);
    }
}

void add_terms(Builder& builder, nb::handle table, int sign) {
    const Terms terms = to_terms(table);
    const Fractions offsets = to_fractions(table.attr("offsets"));
    for_each_row(
        builder, table.attr("forms"), std::min(terms.size(), offsets.size()),
        [&](size_t i) { return terms.weights[i].sign() != 0; },
        [&](Builder::Place place, size_t i) {
            place.offset = offsets[i];
            builder.add_term(place, terms.functions[i], terms.weights[i] * Integer(sign), terms.scales[i],
                             terms.shifts[i]);
        });
}

void add_row(Builder& builder, nb::handle row, nb::handle offset, nb::handle lower, nb::handle upper, nb::handle cost) {
    const Builder::Place place = builder.locate(from_rows(nb::make_tuple(row)), 0, to_fraction(offset));
    builder.restrict(place, to_limit(lower, -1), to_limit(upper, 1));
    builder.add_polynomial(place, to_fraction(nb::object(cost[0])), to_fraction(nb::object(cost[1])));
    if (const nb::object atoms = cost[2]; nb::len(atoms) != 0)
        builder.add_term(place, to_function(atoms), {1}, {1}, {});
}

void bind(nb::module_& module) {
    bind_program(module);
    nb::class_<Builder>(module, "Builder")
        .def(nb::init<size_t>())
        .def("add_program", &Builder::add_program)
        .def("restrict_rows", restrict_rows, nb::arg().none(), nb::arg())
        .def("add_to_variables", add_to_variables, nb::arg(), nb::arg().none(), nb::arg().none())
        .def("add_terms", add_terms)
        .def("add_row", add_row, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg())
        .def("build", [](Builder& builder) { return result_of(std::exchange(builder, Builder(0)).build()); });
}

const Submodule submodule("canonical", bind);

}  // namespace
}  // namespace zconvex::bindings
