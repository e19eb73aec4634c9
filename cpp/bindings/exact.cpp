#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/module.hpp"
#include "bindings/vectors.hpp"

namespace zconvex::bindings {
namespace {

void require_height(nb::handle left, size_t height) {
    if (nb::cast<size_t>(left.attr("width")) != height) throw nb::value_error("the shapes do not fit for a product");
}

void bind_vectors(nb::module_& module) {
    module.def("from_numbers", [](nb::handle numbers, int side) {
        Fractions result;
        for (const nb::handle number : numbers) result.push_back(to_limit(number, side));
        return to_python(std::move(result));
    });
    module.def("from_floats",
               [](const InputArray<double>& values) { return to_python(from_floats({values.data(), values.size()})); });
    module.def("sums", [](nb::handle a, nb::handle b) { return to_python(sums(to_fractions(a), to_fractions(b))); });
    module.def("products",
               [](nb::handle a, nb::handle b) { return to_python(products(to_fractions(a), to_fractions(b))); });
    module.def("comparisons", [](nb::handle a, nb::handle b) {
        std::vector<int8_t> signs = comparisons(to_fractions(a), to_fractions(b));
        const size_t count = signs.size();
        return to_array(std::move(signs), {count});
    });
    module.def("inner_product",
               [](nb::handle a, nb::handle b) { return to_python(inner_product(to_fractions(a), to_fractions(b))); });
}

void bind_matrices(nb::module_& module) {
    module.def("from_rows", [](nb::handle rows) { return to_python(from_rows(rows)); });
    module.def("collected", [](size_t height, const InputArray<int64_t>& rows, const InputArray<int64_t>& columns,
                               nb::handle values) {
        return to_python(
            collected(height, {rows.data(), rows.size()}, {columns.data(), columns.size()}, to_fractions(values)));
    });
    module.def("times_vector", [](nb::handle matrix, nb::handle given) {
        const Fractions vector = to_fractions(given);
        require_height(matrix, vector.size());
        return to_python(product(to_matrix(matrix), vector));
    });
    module.def("times_matrix", [](nb::handle left, nb::handle given) {
        const SparseMatrix right = to_matrix(given);
        require_height(left, right.height());
        return to_python(product(to_matrix(left), right));
    });
    module.def("contents", [](nb::handle matrix) { return to_python(contents(to_matrix(matrix))); });
}

void bind(nb::module_& module) {
    bind_vectors(module);
    bind_matrices(module);
}

const Submodule submodule("exact", bind);

}  // namespace
}  // namespace zconvex::bindings
