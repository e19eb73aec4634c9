#include "methods/shared/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace zconvex {

namespace {

constexpr double least_diagonal = 1e-9;
constexpr double least_share_of_column = 0.1;
constexpr double negligible_factor = 1e-14;
constexpr int columns_compared = 3;

class Eliminator : public Elimination {
public:
    Eliminator(const Lines& columns, int height)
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

}  // namespace

Elimination eliminated(const Lines& columns, int height) {
    Eliminator eliminator(columns, height);
    return {std::move(eliminator.pivots), std::move(eliminator.multipliers), std::move(eliminator.rests)};
}

}  // namespace zconvex
