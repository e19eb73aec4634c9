#include "methods/prices/factors.hpp"

#include "methods/shared/elimination.hpp"

namespace zconvex::prices {

namespace {

constexpr double negligible_factor = 1e-14;

// With each index replaced by the number of its pivot, and without those that have none.
Lines by_pivots(const Lines& lines, const std::vector<int>& numbers) {
    Lines result;
    result.entries.reserve(lines.entries.size());
    for (int k = 0; k < lines.size(); ++k) {
        for (const auto [index, value] : lines[k]) {
            if (numbers[index] >= 0 && std::abs(value) > negligible_factor)
                result.entries.push_back({numbers[index], value});
        }
        result.end_line();
    }
    return result;
}

}  // namespace

Factors::Factors(const Lines& columns, int height) : rows_(columns.size(), -1) {
    const Elimination elimination = eliminated(columns, height);
    const auto& pivots = elimination.pivots;
    const auto count = static_cast<int>(pivots.size());
    std::vector<int> of_rows(height, -1);
    std::vector<int> of_columns(columns.size(), -1);
    for (int k = 0; k < count; ++k) {
        of_rows[pivots[k].row] = of_columns[pivots[k].column] = k;
        rows_[pivots[k].column] = pivots[k].row;
    }
    const Lines lower_columns = by_pivots(elimination.multipliers, of_rows);
    const Lines upper_rows = by_pivots(elimination.rests, of_columns);
    const Lines lower_rows = lower_columns.transposed(count);
    const Lines upper_columns = upper_rows.transposed(count);
    for (int k = 0, back = count - 1; k < count; ++k, --back) {
        lower_.add(pivots[k].row, 1, lower_columns[k]);
        upper_.add(pivots[back].row, 1 / pivots[back].value, upper_columns[back]);
        upper_transposed_.add(pivots[k].row, 1 / pivots[k].value, upper_rows[k]);
        lower_transposed_.add(pivots[back].row, 1, lower_rows[back]);
    }
    for (Triangle* triangle : {&lower_, &upper_, &lower_transposed_, &upper_transposed_}) {
        for (Entry& entry : triangle->lines.entries) entry.index = pivots[entry.index].row;
    }
}

void Factors::Triangle::add(int index, double factor, std::span<const Entry> line) {
    if (factor == 1 && line.empty()) return;
    pivots.push_back({index, factor});
    lines.entries.insert(lines.entries.end(), line.begin(), line.end());
    lines.end_line();
}

void Factors::Triangle::apply(std::vector<double>& x) const {
    for (int k = 0; k < lines.size(); ++k) {
        double& own = x[pivots[k].index];
        if (own == 0) continue;
        const double value = own = std::abs(own) > negligible_factor ? own * pivots[k].value : 0;
        for (const auto [index, factor] : lines[k]) x[index] -= factor * value;
    }
}

}  // namespace zconvex::prices
