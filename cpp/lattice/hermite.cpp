#include "lattice/hermite.hpp"

#include <algorithm>
#include <utility>

#include "lattice/entries.hpp"

namespace zconvex::lattice {

namespace {

// Takes rows one by one and stays reduced after each, which keeps the entries polynomial in size (Kannan and Bachem).
class HermiteForm {
public:
    explicit HermiteForm(const Resources& resources) : resources_(resources) {}

    void insert(Vector row) {
        size_t place = 0;
        for (size_t lead = leading_column(row); lead < row.size(); lead = leading_column(row, lead)) {
            while (place < rows_.size() && rows_[place].pivot < lead) ++place;
            if (place == rows_.size() || rows_[place].pivot > lead) {
                rows_.insert(rows_.begin() + static_cast<std::ptrdiff_t>(place), {std::move(row), lead});
                break;
            }
            eliminate(rows_[place], row);
        }
        reduce();
    }

    // The rows that vanish before `first_column`, from that column on.
    Matrix take(size_t first_column) {
        Matrix basis;
        for (auto& row : rows_) {
            if (row.pivot < first_column) continue;
            row.entries.erase(row.entries.begin(), row.entries.begin() + static_cast<std::ptrdiff_t>(first_column));
            basis.push_back(std::move(row.entries));
        }
        return basis;
    }

private:
    struct Row {
        Vector entries;
        size_t pivot;
        bool changed = true;
        size_t bytes = 0;
    };

    void subtract(Vector& row, const Integer& factor, const Vector& other) {
        work_ += row.size();
        if (!factor.fits_int64() || work_ > 1000) {
            work_ = 0;
            resources_.check_time();
        }
        subtract_multiple(row, factor, other);
    }

    // A unimodular change of the two rows that leaves the gcd at the pivot, and zero below it.
    void eliminate(Row& upper, Vector& row) {
        Integer a = upper.entries[upper.pivot];
        Integer b = row[upper.pivot];
        if (const Integer quotient = b / a; quotient * a == b) return subtract(row, quotient, upper.entries);
        Integer a_of_upper = 1, a_of_row = 0, b_of_upper = 0, b_of_row = 1;
        while (b.sign() != 0) {
            if (!b.fits_int64()) resources_.check_time();
            const Integer quotient = a / b;
            a = std::exchange(b, a - quotient * b);
            a_of_upper = std::exchange(b_of_upper, a_of_upper - quotient * b_of_upper);
            a_of_row = std::exchange(b_of_row, a_of_row - quotient * b_of_row);
        }
        const auto combination = [&](const Integer& of_upper, const Integer& of_row) {
            Vector sum(row.size());
            subtract(sum, -of_upper, upper.entries);
            subtract(sum, -of_row, row);
            return sum;
        };
        Vector with_gcd = combination(a_of_upper, a_of_row);
        row = combination(b_of_upper, b_of_row);
        upper.entries = std::move(with_gcd);
        upper.changed = true;
    }

    void reduce() {
        std::vector<size_t> new_pivots;  // Below the current row, the lowest first.
        size_t bytes = 0;
        for (size_t i = rows_.size(); i-- > 0;) {
            Row& row = rows_[i];
            const bool new_pivot = std::exchange(row.changed, false);
            if (row.entries[row.pivot].sign() < 0) {
                for (auto& entry : row.entries) entry = -entry;
            }
            const auto is_reduced_by = [&](size_t below) {
                const Integer& entry = row.entries[rows_[below].pivot];
                return entry.sign() == 0 || (entry.sign() > 0 && entry < rows_[below].entries[rows_[below].pivot]);
            };
            if (new_pivot || !std::ranges::all_of(new_pivots, is_reduced_by)) {
                for (size_t below = i + 1; below < rows_.size(); ++below) {
                    if (is_reduced_by(below)) continue;
                    const Row& other = rows_[below];
                    subtract(row.entries, floor_divide(row.entries[other.pivot], other.entries[other.pivot]),
                             other.entries);
                }
                row.bytes = 0;
                for (const auto& entry : row.entries) row.bytes += footprint(entry);
            }
            if (new_pivot) new_pivots.push_back(i);
            bytes += row.bytes;
        }
        resources_.check_room(bytes);
        resources_.check_time();
    }

    const Resources& resources_;
    std::vector<Row> rows_;
    size_t work_ = 0;
};

}  // namespace

size_t leading_column(const Vector& row, size_t start) {
    while (start < row.size() && row[start].sign() == 0) ++start;
    return start;
}

void subtract_multiple(Vector& row, const Integer& factor, const Vector& other) {
    if (factor.sign() == 0) return;
    for (size_t j = 0; j < row.size(); ++j) {
        if (other[j].sign() != 0) row[j] -= factor * other[j];
    }
}

Matrix select_columns(const Matrix& rows, const std::vector<size_t>& columns) {
    Matrix selected(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) {
        selected[i].reserve(columns.size());
        for (const size_t column : columns) selected[i].push_back(rows[i][column]);
    }
    return selected;
}

Matrix hermite_basis(Matrix rows, const Resources& resources) {
    HermiteForm form(resources);
    for (size_t i = rows.size(); i-- > 0;) form.insert(std::move(rows[i]));
    return form.take(0);
}

Matrix kernel_basis(const Matrix& equations, size_t width, const Resources& resources) {
    HermiteForm form(resources);
    for (size_t j = width; j-- > 0;) {  // The lattice of all (Ax, x).
        Vector row(equations.size() + width);
        for (size_t i = 0; i < equations.size(); ++i) row[i] = equations[i][j];
        row[equations.size() + j] = 1;
        form.insert(std::move(row));
    }
    return form.take(equations.size());
}

bool contains(const Matrix& basis, Vector vector) {
    size_t pivot = 0;
    for (const auto& row : basis) {
        pivot = leading_column(row, pivot);
        subtract_multiple(vector, vector[pivot] / row[pivot], row);
    }
    return leading_column(vector) == vector.size();
}

}  // namespace zconvex::lattice
