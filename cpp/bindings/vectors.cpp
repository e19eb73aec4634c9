#include "bindings/vectors.hpp"

#include <nanobind/stl/vector.h>

#include <algorithm>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"

namespace zconvex::bindings {

Indices to_indices(nb::handle array) { return to_vector(nb::cast<InputArray<int64_t>>(array)); }

Integers to_integers(nb::handle values) {
    const bool is_array = !PyList_Check(values.ptr()) && !PyTuple_Check(values.ptr());
    if (is_array && !nb::cast<bool>(values.attr("dtype").attr("hasobject"))) return Integers(to_indices(values));
    Integers result;
    result.reserve(nb::len(values));
    for (const nb::handle value : values) result.push_back(nb::cast<Integer>(value));
    return result;
}

Fraction to_fraction(nb::handle rational) {
    if (PyLong_Check(rational.ptr())) return {nb::cast<Integer>(rational)};
    return {nb::cast<Integer>(rational.attr("numerator")), nb::cast<Integer>(rational.attr("denominator"))};
}

Fraction to_limit(nb::handle rational, int side) {
    return rational.is_none() ? Fraction{side, 0} : to_fraction(rational);
}

Fractions to_fractions(nb::handle rationals) {
    const nb::object bottoms = rationals.attr("bottoms");
    Fractions result{to_integers(rationals.attr("tops")), bottoms.is_none() ? Integers() : to_integers(bottoms)};
    if (!bottoms.is_none() && result.bottoms.size() != result.size())
        throw nb::value_error("the tops and bottoms differ in number");
    return result;
}

SparseMatrix to_matrix(nb::handle matrix) {
    SparseMatrix result{to_indices(matrix.attr("starts")), to_indices(matrix.attr("columns")),
                        to_fractions(matrix.attr("values"))};
    const auto width = nb::cast<int64_t>(matrix.attr("width"));
    const bool is_sound = !result.starts.empty() && result.starts.front() == 0 &&
                          std::ranges::is_sorted(result.starts) && result.starts.back() == std::ssize(result.columns) &&
                          result.columns.size() == result.values.size() &&
                          std::ranges::all_of(result.columns, [width](int64_t j) { return 0 <= j && j < width; });
    if (!is_sound) throw nb::value_error("the arrays of a sparse matrix do not fit together");
    return result;
}

SparseMatrix from_rows(nb::handle rows) {
    size_t height = 0;
    Indices owners;
    Indices columns;
    Fractions values;
    const auto take = [&](nb::handle column, nb::handle value) {
        owners.push_back(static_cast<int64_t>(height));
        columns.push_back(nb::cast<int64_t>(column));
        values.push_back(to_fraction(value));
    };
    for (const nb::handle row : rows) {
        if (PyDict_Check(row.ptr())) {
            for (const auto [column, value] : nb::borrow<nb::dict>(row)) take(column, value);
        } else {
            for (const nb::handle pair : row) take(nb::object(pair[0]), nb::object(pair[1]));
        }
        ++height;
    }
    return collected(height, owners, columns, values);
}

nb::object to_python(Integers values) {
    const size_t count = values.size();
    if (values.are_small()) return to_array(std::move(values).words(), {count});
    nb::list list;
    for (size_t i = 0; i < count; ++i) list.append(values[i]);
    return nb::module_::import_("numpy").attr("array")(list, "object");
}

nb::object to_python(const Fraction& value) {
    if (value.denominator == 1) return nb::cast(value.numerator);
    if (value.denominator.sign() == 0) return nb::none();
    static const nb::handle fraction = nb::object(nb::module_::import_("fractions").attr("Fraction")).release();
    return fraction(value.numerator, value.denominator);
}

nb::tuple to_python(Fractions values) {
    bool is_whole = true;
    for (size_t i = 0; i < values.bottoms.size() && is_whole; ++i) is_whole = values.bottoms[i] == 1;
    return nb::make_tuple(to_python(std::move(values.tops)),
                          is_whole ? nb::none() : to_python(std::move(values.bottoms)));
}

nb::tuple to_python(SparseMatrix matrix) {
    const size_t height = matrix.height();
    const size_t count = matrix.columns.size();
    return nb::make_tuple(to_array(std::move(matrix.starts), {height + 1}),
                          to_array(std::move(matrix.columns), {count}), to_python(std::move(matrix.values)));
}

nb::tuple to_python(const Total& total) {
    nb::list summands;
    summands.append(total.whole);
    for (const auto& [bottom, top] : total.numerators) summands.append(to_python(Fraction{top, bottom}));
    for (const double value : total.rounded) summands.append(value);
    return nb::tuple(summands);
}

}  // namespace zconvex::bindings
