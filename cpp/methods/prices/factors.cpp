#include "methods/prices/factors.hpp"

#include <utility>

namespace zconvex::prices {

namespace {

constexpr double least_diagonal = 1e-9;
constexpr double least_share_of_column = 0.1;
constexpr double negligible_factor = 1e-14;
constexpr int columns_compared = 3;

// Gaussian elimination, with pivots by Markowitz's rule among the shortest columns.
class Elimination {
public:
    struct Pivot {
        int row;
        int column;
        double value;
    };

    std::vector<Pivot> pivots;
    Lines multipliers;  // By pivot, with the indices of rows.
    Lines rests;        // By pivot, the rest of its row, with the indices of columns.

    Elimination(const Lines& columns, int height)
        : columns_(columns.size()), rows_(height), row_counts_(height), by_length_(height + 1), slot_(height, -1) {
        for (int j = 0; j < columns.size(); ++j) {
            columns_[j].assign(columns[j].begin(), columns[j].end());
            for (const Entry& entry : columns[j]) ++row_counts_[entry.index];
            file(j);
        }
        for (int i = 0; i < height; ++i) {
            rows_[i].reserve(row_counts_[i]);
            if (row_counts_[i] == 1) lone_rows_.push_back(i);
        }
        for (int j = 0; j < columns.size(); ++j) {
            for (const Entry& entry : columns[j]) rows_[entry.index].push_back(j);
        }
        while (const auto pivot = next_pivot()) eliminate(*pivot);
    }

private:
    // The lists are not cleaned: an entry counts only while the column has that length.
    void file(int column) {
        const size_t length = columns_[column].size();
        if (length == 0) return;
        by_length_[length].push_back(column);
        shortest_ = std::min(shortest_, length);
    }

    // The stable entry in the shortest row.
    std::optional<Pivot> best_in(int column) const {
        double largest = 0;
        for (const Entry& entry : columns_[column]) largest = std::max(largest, std::abs(entry.value));
        std::optional<Pivot> best;
        for (const auto [row, value] : columns_[column]) {
            if (std::abs(value) < std::max(least_diagonal, least_share_of_column * largest)) continue;
            if (!best || row_counts_[row] < row_counts_[best->row]) best = Pivot{row, column, value};
        }
        return best;
    }

    std::optional<Pivot> next_pivot() {
        while (!lone_rows_.empty()) {
            const int row = lone_rows_.back();
            lone_rows_.pop_back();
            if (row_counts_[row] != 1) continue;
            const int column = *std::ranges::find_if(rows_[row], [&](int j) { return !columns_[j].empty(); });
            if (const auto pivot = best_in(column); pivot && row_counts_[pivot->row] == 1) return pivot;
        }
        std::optional<Pivot> best;
        size_t least_fill = 0;
        int compared = 0;
        for (size_t length = shortest_; length < by_length_.size(); ++length) {
            std::vector<int>& list = by_length_[length];
            for (size_t place = list.size(); place-- > 0;) {
                const auto pivot = columns_[list[place]].size() == length ? best_in(list[place]) : std::nullopt;
                if (!pivot) {
                    list[place] = list.back();
                    list.pop_back();
                    continue;
                }
                const size_t fill = (length - 1) * (row_counts_[pivot->row] - 1);
                if (!best || fill < least_fill) {
                    best = pivot;
                    least_fill = fill;
                }
                if (fill <= 1 || ++compared == columns_compared) return best;
            }
            if (!best) shortest_ = length + 1;
        }
        return best;
    }

    void eliminate(const Pivot& pivot) {
        pivots.push_back(pivot);
        for (const auto [row, value] : std::exchange(columns_[pivot.column], {})) {
            if (row == pivot.row) continue;
            multipliers.entries.push_back({row, value / pivot.value});
            if (--row_counts_[row] == 1) lone_rows_.push_back(row);
        }
        multipliers.end_line();
        const auto factors = multipliers[multipliers.size() - 1];
        row_counts_[pivot.row] = 0;
        for (const int j : rows_[pivot.row]) {
            std::vector<Entry>& column = columns_[j];
            if (column.empty()) continue;
            const auto own = std::ranges::find(column, pivot.row, &Entry::index);
            const double value = own->value;
            *own = column.back();
            column.pop_back();
            if (std::abs(value) > negligible_factor) {
                rests.entries.push_back({j, value});
                if (!factors.empty()) subtract(j, value, factors);
            }
            file(j);
        }
        rests.end_line();
    }

    void subtract(int j, double multiple, std::span<const Entry> factors) {
        std::vector<Entry>& column = columns_[j];
        for (size_t place = 0; place < column.size(); ++place) slot_[column[place].index] = static_cast<int>(place);
        for (const auto [row, factor] : factors) {
            if (slot_[row] >= 0) {
                column[slot_[row]].value -= multiple * factor;
            } else {
                column.push_back({row, -multiple * factor});
                rows_[row].push_back(j);
                ++row_counts_[row];
            }
        }
        for (const Entry& entry : column) slot_[entry.index] = -1;
    }

    std::vector<std::vector<Entry>> columns_;  // Without the rows that are done. A column that is done is empty.
    std::vector<std::vector<int>> rows_;
    std::vector<int> row_counts_;
    std::vector<int> lone_rows_;
    std::vector<std::vector<int>> by_length_;
    size_t shortest_ = 1;
    std::vector<int> slot_;
};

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
    const Elimination elimination(columns, height);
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
