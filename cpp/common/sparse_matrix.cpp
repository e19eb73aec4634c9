#include "common/sparse_matrix.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace zconvex {

namespace {

// Keeps the least common denominator, where operator+ would take the product.
void add_to(Fraction& sum, const Fraction& value) {
    if (sum.denominator == value.denominator) {
        sum.numerator += value.numerator;
    } else if (value.sign() != 0) {
        const Integer common = gcd(sum.denominator, value.denominator);
        const Integer factor = value.denominator / common;
        sum = {sum.numerator * factor + value.numerator * (sum.denominator / common), sum.denominator * factor};
    }
}

// Appends a row from pairs of a column and a key for `value_of`, in any order.
template <class ValueOf>
void push_row(SparseMatrix& matrix, std::span<std::pair<int64_t, int64_t>> order, const ValueOf& value_of) {
    if (!std::ranges::is_sorted(order)) std::ranges::sort(order);
    for (size_t k = 0; k < order.size();) {
        const int64_t column = order[k].first;
        Fraction sum = value_of(order[k].second);
        for (++k; k < order.size() && order[k].first == column; ++k) add_to(sum, value_of(order[k].second));
        if (sum.sign() != 0) matrix.push_entry(column, std::move(sum));
    }
    matrix.end_row();
}

}  // namespace

Fraction SparseMatrix::row_times(size_t row, const Fractions& vector) const {
    Fraction sum;
    for (int64_t k = starts[row]; k < starts[row + 1]; ++k) add_to(sum, values[k] * vector[columns[k]]);
    return sum;
}

Fraction SparseMatrix::content(size_t row) const {
    if (starts[row] == starts[row + 1]) return {1};
    Fraction factor;
    for (int64_t k = starts[row]; k < starts[row + 1]; ++k) {
        const auto [top, bottom] = values[k];
        if (factor.numerator != 1) factor.numerator = gcd(factor.numerator, top);
        if (bottom != 1) factor.denominator *= bottom / gcd(factor.denominator, bottom);
    }
    return values[starts[row]].sign() < 0 ? -factor : factor;
}

SparseMatrix collected(size_t height, std::span<const int64_t> rows, std::span<const int64_t> columns,
                       const Fractions& values) {
    if (rows.size() != columns.size() || rows.size() != values.size()) {
        throw std::invalid_argument("the rows, columns and values differ in number");
    }
    Indices starts(height + 1);
    for (const int64_t row : rows) ++starts.at(row + 1);
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::pair<int64_t, int64_t>> order(rows.size());
    Indices next = starts;
    for (size_t k = 0; k < rows.size(); ++k) order[next.at(rows[k])++] = {columns[k], k};
    SparseMatrix result;
    for (size_t row = 0; row < height; ++row) {
        push_row(result, std::span(order).subspan(starts[row], starts[row + 1] - starts[row]),
                 [&](int64_t k) { return values[k]; });
    }
    return result;
}

SparseMatrix product(const SparseMatrix& left, const SparseMatrix& right) {
    SparseMatrix result;
    std::vector<std::pair<int64_t, int64_t>> order;
    std::vector<std::pair<int64_t, int64_t>> factors;
    for (size_t row = 0; row < left.height(); ++row) {
        order.clear();
        factors.clear();
        for (int64_t k = left.starts[row]; k < left.starts[row + 1]; ++k) {
            for (int64_t l = right.starts[left.columns[k]]; l < right.starts[left.columns[k] + 1]; ++l) {
                order.emplace_back(right.columns[l], factors.size());
                factors.emplace_back(k, l);
            }
        }
        push_row(result, order,
                 [&](int64_t i) { return left.values[factors[i].first] * right.values[factors[i].second]; });
    }
    return result;
}

Fractions product(const SparseMatrix& matrix, const Fractions& vector) {
    Fractions result;
    result.reserve(matrix.height());
    for (size_t row = 0; row < matrix.height(); ++row) result.push_back(matrix.row_times(row, vector));
    return result;
}

Fractions contents(const SparseMatrix& matrix) {
    Fractions result;
    result.reserve(matrix.height());
    for (size_t row = 0; row < matrix.height(); ++row) result.push_back(matrix.content(row));
    return result;
}

}  // namespace zconvex
