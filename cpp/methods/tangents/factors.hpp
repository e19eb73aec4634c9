#pragma once

#include "methods/shared/lines.hpp"
#include "methods/tangents/scattered.hpp"

namespace zconvex::tangents {

// LU factors of a square matrix M, with Forrest and Tomlin's updates. Its columns are the normals of the active
// constraints, by *position*, and its rows are the variables. Inside, both go by *slot*, in the order of the pivots. An
// update retires one slot and appends another, so it can be taken back.
class Factors {
public:
    struct Gap {
        int position;
        int variable;
    };

    static constexpr int most_updates = 200;

    // If M is singular, the factors are of no use, and unit vectors for the returned variables would mend it.
    std::vector<Gap> factorise(const Lines& columns);

    // The multiples of the columns that add up to `normal`. With `may_enter`, it is the one that `replace` takes.
    void solve(std::span<const Entry> normal, Sparse& multiples, bool may_enter = false);
    // The direction whose products with the columns are `rates`.
    void solve_transposed(std::span<const Entry> rates, Sparse& direction);
    // The same for a rate of 1 at one position, which is the one that `replace` vacates.
    void edge(int position, Sparse& direction);
    // `pivot` is the multiple that `solve` gave for that position.
    void replace(double pivot);

    int updates() const { return static_cast<int>(updates_.size()); }
    void take_back_to(int updates);
    // Whether factorising afresh would pay.
    bool is_worn() const { return updates() >= most_updates || work_on_updates_ > 2 * work_to_factorise_; }
    // A count of the operations so far, which stands for time and repeats exactly.
    int64_t work() const { return work_; }

private:
    struct Update {
        int slot;
        double inverse_pivot;
    };
    struct Link {  // An entry of an appended column, in the list of its row.
        int slot;
        int next;
        double value;
    };

    void add_pivot(int variable, int position, double value);
    void take_singletons(const Lines& columns);
    void take_nucleus(const Lines& columns);
    void arrange();
    void solve_transposed(std::span<const Entry> rates, Sparse& direction, bool is_edge);

    int n_ = 0;
    std::vector<int> variable_slots_;
    std::vector<int> position_slots_;
    std::vector<int> variables_;  // These three are by slot.
    std::vector<int> positions_;
    std::vector<double> inverse_pivots_;  // 0 in a retired slot.
    Lines lower_columns_;
    Lines lower_rows_;
    Lines upper_columns_;
    Lines upper_rows_;
    std::vector<int> first_links_;
    std::vector<Link> links_;
    Lines combinations_;  // By update, the rows whose sum is the appended one.
    std::vector<Update> updates_;

    Scattered scratch_;
    struct {
        double of_rows = 0;
        double of_prices = 0;
        double of_edges = 0;
        double of_moves = 0;
    } fullness_;
    Sparse buffer_;
    Sparse spike_;
    Sparse combination_;
    int leaving_ = -1;
    Lines rows_;
    std::vector<int> counts_;
    std::vector<int> queue_;
    int64_t work_ = 0;
    int64_t work_on_updates_ = 0;
    int64_t work_to_factorise_ = 0;
};

}  // namespace zconvex::tangents
