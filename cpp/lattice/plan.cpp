#include "lattice/plan.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "common/disjoint_sets.hpp"

namespace zconvex::lattice {

namespace {

template <class Key>
void sort_columns(Summand& summand, const Key& key_of_place, const Resources& resources) {
    std::vector<size_t> places(summand.columns.size());
    std::iota(places.begin(), places.end(), 0);
    if (std::ranges::is_sorted(places, {}, key_of_place)) return;
    std::ranges::stable_sort(places, {}, key_of_place);
    summand.basis = hermite_basis(select_columns(summand.basis, places), resources);
    for (auto& place : places) place = summand.columns[place];
    summand.columns = std::move(places);
}

// Exchanges one pivot for another column of its stage while that lowers the determinant. By Cramer's rule the entries
// of the fraction-free tableau are the determinants that such exchanges lead to.
std::vector<size_t> least_pivots(const Matrix& basis, const std::vector<int>& stages, const Resources& resources) {
    std::vector<size_t> pivots;
    Integer determinant = 1;
    for (const auto& row : basis) {
        resources.check_time();
        pivots.push_back(leading_column(row));
        determinant *= row[pivots.back()];
    }
    if (determinant == 1) return pivots;
    resources.check_room(basis.size() * stages.size() * footprint(determinant));

    const auto scale = [&](Vector& row, const Integer& factor) {
        resources.check_time();
        for (auto& entry : row) entry *= factor;
    };
    const auto divide = [&](Vector& row, const Integer& divisor) {
        for (auto& entry : row) {
            if (!entry.fits_int64()) resources.check_time();
            entry = entry / divisor;
        }
    };
    Matrix tableau = basis;
    for (size_t i = basis.size(); i-- > 0;) {
        scale(tableau[i], determinant);
        for (size_t below = i + 1; below < basis.size(); ++below) {
            if (!determinant.fits_int64()) resources.check_time();
            subtract_multiple(tableau[i], basis[i][pivots[below]], tableau[below]);
        }
        divide(tableau[i], basis[i][pivots[i]]);
    }
    while (true) {
        Integer least = abs(determinant);
        std::optional<std::pair<size_t, size_t>> best;
        for (size_t i = 0; i < tableau.size(); ++i) {
            for (size_t j = 0; j < stages.size(); ++j) {
                if (stages[j] != stages[pivots[i]] || tableau[i][j].sign() == 0 || abs(tableau[i][j]) >= least)
                    continue;
                least = abs(tableau[i][j]);
                best = {i, j};
            }
        }
        if (!best) return pivots;
        const auto [row, column] = *best;
        for (size_t i = 0; i < tableau.size(); ++i) {
            if (i == row) continue;
            const Integer factor = tableau[i][column];
            scale(tableau[i], tableau[row][column]);
            subtract_multiple(tableau[i], factor, tableau[row]);
            divide(tableau[i], determinant);
        }
        determinant = tableau[row][column];
        pivots[row] = column;
    }
}

}  // namespace

// The Hermite form is unique, so that of a direct sum has each row within one summand.
std::vector<Summand> split_direct_sum(const Matrix& hermite, size_t width) {
    DisjointSets linked(width);
    for (const auto& row : hermite) {
        const size_t lead = leading_column(row);
        for (size_t j = lead; j < width; j = leading_column(row, j + 1)) linked.join(lead, j);
    }
    std::vector<Summand> summands(width);
    for (size_t j = 0; j < width; ++j) summands[linked.root(j)].columns.push_back(j);
    for (const auto& row : hermite) {
        Summand& summand = summands[linked.root(leading_column(row))];
        Vector& part = summand.basis.emplace_back();
        part.reserve(summand.columns.size());
        for (const size_t column : summand.columns) part.push_back(row[column]);
    }
    std::erase_if(summands, [](const Summand& summand) { return summand.basis.empty(); });
    std::ranges::stable_sort(summands, {}, [](const Summand& summand) { return summand.basis.size(); });
    return summands;
}

int stage_of(const Range& range) {
    const auto looseness = [](const Integer& limit) {
        if (limit < 0 || limit > 1000) return 4;
        return limit > 8 ? 3 : limit > 1 ? 2 : limit.sign();
    };
    return looseness(range.below) + looseness(range.above);
}

Summand order_columns(Summand summand, const std::vector<Range>& ranges, const Resources& resources) {
    sort_columns(summand, [&](size_t place) { return stage_of(ranges[summand.columns[place]]); }, resources);
    std::vector<int> keys;
    keys.reserve(summand.columns.size());
    for (const size_t column : summand.columns) keys.push_back(2 * stage_of(ranges[column]) + 1);
    for (const size_t pivot : least_pivots(summand.basis, keys, resources)) --keys[pivot];
    sort_columns(summand, [&](size_t place) { return keys[place]; }, resources);
    return summand;
}

}  // namespace zconvex::lattice
