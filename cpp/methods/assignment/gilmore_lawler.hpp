#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "common/stop.hpp"
#include "methods/assignment/costs.hpp"
#include "methods/assignment/linear_assignment.hpp"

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
        const auto stopped = [&] { return m_ > size_bounded_at_once && stop.requested(); };
        sort_rows(costs_.distance, node.locations, distance_order_, distances_, stopped);
        sort_rows(costs_.flow, node.facilities, flow_order_, flows_, stopped);
        std::vector<Word>& matrix = assignment_.matrix;
        matrix = node.linear;
        for (int i = 0; i < m_ && !stopped(); ++i) {
            const Word* largest_flow = &flows_[i * m_ + m_ - 1];
            int count = 0;
            while (count < m_ - 1 && largest_flow[-count] != 0) ++count;
            for (int j = 0; j < m_; ++j) {
                // The first of a sorted row is 0, and stands for the diagonal.
                const Word* least_distance = distances_.data() + j * m_ + 1;
                Word sum = 0;
                for (int k = 0; k < count; ++k) sum += largest_flow[-k] * least_distance[k];
                matrix[i * m_ + j] += sum;
            }
        }
        return node.placed_cost + assignment_.solve(m_, enough - node.placed_cost, stopped);
    }

    // That of the last bound. Its rows and columns are the free facilities and locations.
    const LinearAssignment<Word>& assignment() const { return assignment_; }

private:
    static constexpr int size_bounded_at_once = 128;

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

    const Costs<Word>& costs_;
    int n_, m_ = 0;
    std::vector<int> slot_;
    std::vector<std::vector<int>> flow_order_, distance_order_;
    std::vector<Word> flows_, distances_;
    LinearAssignment<Word> assignment_;
};

}  // namespace zconvex::assignment
