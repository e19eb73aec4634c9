#include "methods/enumeration/program.hpp"

namespace zconvex::enumeration {

namespace {

Integer sparse_dot(const Vector<Integer>& sparse, const Vector<Integer>& dense) {
    Integer sum;
    for (size_t i = 0; i < sparse.size(); ++i) {
        if (sparse[i].sign() != 0) sum += sparse[i] * dense[i];
    }
    return sum;
}

Vector<Integer> product(const Matrix<Integer>& rows, const Vector<Integer>& vector) {
    Vector<Integer> result;
    result.reserve(rows.size());
    for (const Vector<Integer>& row : rows) result.push_back(sparse_dot(row, vector));
    return result;
}

void shift(Quadratic& quadratic, const Vector<Integer>& y) {
    quadratic.constant = quadratic.at(y);
    for (size_t i = 0; i < y.size(); ++i) quadratic.linear[i] += 2 * sparse_dot(y, quadratic.gram[i]);
}

Quadratic substituted(const Quadratic& quadratic, const Matrix<Integer>& basis, Stop& stop) {
    const size_t rank = basis.size();
    Matrix<Integer> gram(rank, Vector<Integer>(rank));
    Vector<Integer> image(rank);
    for (size_t i = 0; i < rank; ++i) {
        stop.check();
        for (size_t j = 0; j < rank; ++j) image[j] = sparse_dot(basis[i], quadratic.gram[j]);
        for (size_t j = 0; j <= i; ++j) gram[i][j] = gram[j][i] = sparse_dot(basis[j], image);
    }
    return {std::move(gram), product(basis, quadratic.linear), quadratic.constant};
}

}  // namespace

Integer Quadratic::at(const Vector<Integer>& y) const {
    Integer value = constant;
    for (size_t i = 0; i < y.size(); ++i) {
        if (y[i].sign() != 0) value += y[i] * (linear[i] + sparse_dot(y, gram[i]));
    }
    return value;
}

Integer Form::at(const Vector<Integer>& y) const { return offset + sparse_dot(y, normal); }

std::optional<Vector<Integer>> Program::feasible_values(const Vector<Integer>& y) const {
    Vector<Integer> values;
    for (const Form& form : forms) {
        values.push_back(form.at(y));
        if ((form.lower && values.back() < *form.lower) || (form.upper && values.back() > *form.upper)) return {};
    }
    return values;
}

void Program::move_origin(const Vector<Integer>& y) {
    shift(objective, y);
    if (minorant) shift(*minorant, y);
    for (Form& form : forms) form.offset = form.at(y);
}

void Program::change_basis(const Matrix<Integer>& new_vectors, Stop& stop) {
    Program changed{substituted(objective, new_vectors, stop), std::nullopt, {}, unit};
    if (minorant) changed.minorant = substituted(*minorant, new_vectors, stop);
    for (const Form& form : forms) {
        stop.check();
        changed.forms.push_back({product(new_vectors, form.normal), form.offset, form.lower, form.upper});
    }
    *this = std::move(changed);
}

}  // namespace zconvex::enumeration
