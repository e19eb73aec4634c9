#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "assignment/costs.hpp"
#include "common/stop.hpp"

namespace zconvex::assignment {

// The permutations that extend some placements.
template <class Word>
struct Subproblem {
    std::vector<int> location_of;            // -1 for a facility that is free.
    std::vector<int> facilities, locations;  // The free ones.
    std::vector<Word> linear;                // Of free facilities at free locations, with their flows to placed ones.
    Word placed_cost = 0;
    Word bound = 0;
};

// The Gilmore-Lawler bound. A facility at a location costs at least the product of its flows, falling, with the
// location's distances, rising (the rearrangement inequality). A linear assignment over these costs bounds the whole.
// Every ordered pair counts here, whatever costs.symmetric says.
template <class Word>
class GilmoreLawler {
public:
    explicit GilmoreLawler(const Costs<Word>& costs) : costs_(costs), n_(costs.size), slot_(n_) {}

    Subproblem<Word> whole() const {
        Subproblem<Word> all{std::vector<int>(n_, -1), std::vector<int>(n_), {}, costs_.linear};
        std::iota(all.facilities.begin(), all.facilities.end(), 0);
        all.locations = all.facilities;
        all.linear.resize(n_ * n_);
        return all;
    }

    // Places the free facility number `row` of `parent` at its free location number `column`.
    void place(const Subproblem<Word>& parent, int row, int column, Subproblem<Word>& child) const {
        const int m = static_cast<int>(parent.facilities.size());
        const int facility = parent.facilities[row], location = parent.locations[column];
        child.location_of = parent.location_of;
        child.location_of[facility] = location;
        child.facilities = parent.facilities;
        child.facilities.erase(child.facilities.begin() + row);
        child.locations = parent.locations;
        child.locations.erase(child.locations.begin() + column);
        child.placed_cost = parent.placed_cost + parent.linear[row * m + column];
        child.linear.resize((m - 1) * (m - 1));
        Word* entry = child.linear.data();
        for (int i = 0; i < m; ++i) {
            if (i == row) continue;
            const Word in = costs_.flow[parent.facilities[i] * n_ + facility];
            const Word out = costs_.flow[facility * n_ + parent.facilities[i]];
            for (int j = 0; j < m; ++j) {
                if (j == column) continue;
                const int other = parent.locations[j];
                *entry++ = parent.linear[i * m + j] + in * costs_.distance[other * n_ + location] +
                           out * costs_.distance[location * n_ + other];
            }
        }
    }

    // A lower bound, which is the Gilmore-Lawler bound unless it has reached `enough` or a large one was stopped.
    Word bound(const Subproblem<Word>& node, Word enough, Stop& stop) {
        m_ = static_cast<int>(node.facilities.size());
        const auto stopped = [&] { return m_ > kSizeBoundedAtOnce && stop.requested(); };
        sort_rows(costs_.distance, node.locations, distance_order_, distances_, stopped);
        sort_rows(costs_.flow, node.facilities, flow_order_, flows_, stopped);
        matrix_ = node.linear;
        for (int i = 0; i < m_ && !stopped(); ++i) {
            const Word* largest_flow = &flows_[i * m_ + m_ - 1];
            int count = 0;
            while (count < m_ - 1 && largest_flow[-count] != 0) ++count;
            for (int j = 0; j < m_; ++j) {
                // The first of a sorted row is 0, and stands for the diagonal.
                const Word* least_distance = distances_.data() + j * m_ + 1;
                Word sum = 0;
                for (int k = 0; k < count; ++k) sum += largest_flow[-k] * least_distance[k];
                matrix_[i * m_ + j] += sum;
            }
        }
        return node.placed_cost + assign(enough - node.placed_cost, stopped);
    }

    // What the last bound rises by, at least, if free facility `row` takes free location `column`.
    Word reduced_cost(int row, int column) const {
        return matrix_[row * m_ + column] - row_price_[row] - column_price_[column];
    }

    // The last bound's assignment, with -1 where it ended early.
    const std::vector<int>& row_at() const { return row_at_; }

private:
    static constexpr int kSizeBoundedAtOnce = 128;

    // The submatrix on `free`, each row rising. A row's order is found on first use, and filtered thereafter.
    void sort_rows(const std::vector<Word>& matrix, const std::vector<int>& free, std::vector<std::vector<int>>& orders,
                   std::vector<Word>& sorted, const auto& stopped) {
        orders.resize(n_);
        sorted.resize(m_ * m_ + 1);
        std::fill(slot_.begin(), slot_.end(), 0);
        for (const int index : free) slot_[index] = 1;
        Word* entry = sorted.data();
        for (const int index : free) {
            if (stopped()) return;
            const Word* row = &matrix[index * n_];
            std::vector<int>& order = orders[index];
            if (order.empty()) {
                order.resize(n_);
                std::iota(order.begin(), order.end(), 0);
                std::sort(order.begin(), order.end(), [row](int a, int b) { return row[a] < row[b]; });
            }
            for (const int k : order) {
                *entry = row[k];
                entry += slot_[k];
            }
        }
    }

    // The Hungarian method by shortest paths. The prices are dual feasible throughout, so it may end at any row.
    Word assign(Word enough, const auto& stopped) {
        row_price_.resize(m_);
        column_price_.resize(m_);
        row_at_.assign(m_, -1);
        Word total = 0;
        for (int i = 0; i < m_; ++i) {
            total += row_price_[i] = *std::min_element(&matrix_[i * m_], &matrix_[i * m_] + m_);
        }
        for (int j = 0; j < m_; ++j) column_price_[j] = matrix_[j] - row_price_[0];
        for (int i = 1; i < m_; ++i) {
            for (int j = 0; j < m_; ++j)
                column_price_[j] = std::min(column_price_[j], matrix_[i * m_ + j] - row_price_[i]);
        }
        for (int j = 0; j < m_; ++j) total += column_price_[j];
        for (int row = 0; row < m_ && total < enough && !stopped(); ++row) total += augment(row);
        return total;
    }

    // Matches one more row along a shortest path of reduced costs, whose length it returns.
    Word augment(int root) {
        length_.resize(m_);
        previous_.assign(m_, -1);
        columns_.resize(m_);
        for (int j = 0; j < m_; ++j) {
            length_[j] = reduced_cost(root, j);
            columns_[j] = j;
        }
        int settled = 0, column = 0;
        while (true) {
            int nearest = settled;
            for (int k = settled + 1; k < m_; ++k) {
                const Word gap = length_[columns_[k]] - length_[columns_[nearest]];
                if (gap < 0 || (gap == 0 && row_at_[columns_[k]] < 0)) nearest = k;
            }
            std::swap(columns_[settled], columns_[nearest]);
            column = columns_[settled];
            const int row = row_at_[column];
            if (row < 0) break;
            for (int k = ++settled; k < m_; ++k) {
                const int j = columns_[k];
                if (const Word through = length_[column] + reduced_cost(row, j); through < length_[j]) {
                    length_[j] = through;
                    previous_[j] = column;
                }
            }
        }
        const Word length = length_[column];
        row_price_[root] += length;
        for (int k = 0; k < settled; ++k) {
            const int j = columns_[k];
            row_price_[row_at_[j]] += length - length_[j];
            column_price_[j] -= length - length_[j];
        }
        for (; previous_[column] >= 0; column = previous_[column]) row_at_[column] = row_at_[previous_[column]];
        row_at_[column] = root;
        return length;
    }

    const Costs<Word>& costs_;
    int n_, m_ = 0;
    std::vector<int> slot_, row_at_, previous_, columns_;
    std::vector<std::vector<int>> flow_order_, distance_order_;
    std::vector<Word> flows_, distances_, matrix_, row_price_, column_price_, length_;
};

}  // namespace zconvex::assignment
