#pragma once

#include <cstdint>
#include <vector>

#include "methods/assignment/costs.hpp"
#include "methods/assignment/flow_matrix.hpp"
#include "methods/shared/landscape.hpp"

namespace zconvex::assignment {

// The costs laid out for SwapTable, shared by all threads. Twin facilities must be adjacent.
template <class T>
struct SwapCosts {
    // One layer for symmetric costs. Otherwise two, the second holding the transposes.
    struct Layer {
        FlowMatrix<T> flow_into;       // Row k holds the flows from each facility to k.
        std::vector<T> distance_into;  // Likewise.
    };

    explicit SwapCosts(const Costs<double>& costs);

    int size;
    int vector_bytes = simd::vector_bytes();
    std::vector<Layer> layers;
    std::vector<T> linear;
    std::vector<int> twin;
    T ceiling;  // Above the size of any swap's difference.
};

bool fits_32_bits(const Costs<double>& costs);

// The change in cost of every swap of two facilities, kept up to date.
//
// A swap of r and s changes the entry of any other pair i, j by -(a_i - a_j)(b_i - b_j), where a is the difference of
// the flows into r and s, and b that of the distances into their locations. The entries of the pairs with r or s
// change by terms that are all read from one product of the flow matrix with b. So a swap costs two vector passes.
template <class T>
class SwapTable {
public:
    struct Swap {
        int first, second;  // first < second, and they are not twins.
    };

    explicit SwapTable(const SwapCosts<T>& costs);

    // Returns false, with only point() and cost() valid, if it was stopped.
    bool reset(const Point& point, const ShouldStop& should_stop);
    void apply(Swap swap);

    const Point& point() const { return point_; }
    double cost() const { return cost_; }
    // The cheapest swap as of the last reset or apply; a barred one only if all are. Ties go by `offset`, below size.
    Swap cheapest(int offset) const;

    // A barred swap carries a surcharge in the table, so that the passes need no second array.
    void bar(Swap swap) { table_[place(swap.first, swap.second)] += 2 * costs_.ceiling; }
    void unbar(Swap swap) { table_[place(swap.first, swap.second)] -= 2 * costs_.ceiling; }
    bool is_barred(Swap swap) const { return table_[place(swap.first, swap.second)] > costs_.ceiling; }
    T difference(Swap swap) const {
        const T entry = table_[place(swap.first, swap.second)];
        return entry > costs_.ceiling ? entry - 2 * costs_.ceiling : entry;
    }

private:
    size_t place(int first, int second) const { return column_start_[second] + static_cast<size_t>(first) * lanes_; }
    void add_to_pairs_of(int facility, const T* changes);
    void sweep(int layer);
    T* flow_step(size_t layer) { return steps_.data() + (2 * layer) * padded_ + lanes_; }
    T* distance_step(size_t layer) { return steps_.data() + (2 * layer + 1) * padded_ + lanes_; }

    const SwapCosts<T>& costs_;
    int lanes_, padded_;
    Point point_;
    double cost_ = 0;
    T least_ = 0;
    // Strips of `lanes_` columns, counted from the last column, each with the rows that pair with one of its columns.
    simd::AlignedVector<T> table_;
    std::vector<size_t> column_start_;
    // These have `lanes_` entries before that of facility 0, where the leftmost strip juts out.
    std::vector<T> steps_, partners_, column_minimum_;
    std::vector<T> sums_, changes_;
};

}  // namespace zconvex::assignment
