#pragma once

#include <cmath>
#include <optional>

#include "methods/shared/random.hpp"
#include "methods/tangents/factors.hpp"
#include "methods/tangents/program.hpp"

namespace zconvex::tangents {

// A linear program, and a point at which as many independent constraints are active as there are variables.
//
// Constraint k is the bounds of variable k for k < n, and a row after that. Only active rows are in the factors, so
// rows come and go without disturbing them. All numbers here are scaled, and those of a row by a power of 2 of its own.
class Vertex {
public:
    struct Constraint {
        double value = 0;
        double lower = 0;
        double upper = 0;
        double weight = 1;  // The squared length of the edge along which the prices would move.
        float tolerance = 0;
        int position = -1;  // If it is not active.

        double violation() const { return std::max(lower - value, value - upper); }
        bool is_fixed() const { return lower == upper; }
    };
    struct Active {
        double price = 0;  // The costs are the sum of price * normal.
        int constraint = 0;
        int side = 0;  // 1 at the lower limit, -1 at the upper, and 0 where it is held between them.
    };
    struct State {
        std::vector<Constraint> constraints;
        std::vector<Active> actives;
        std::vector<double> shifted_costs;  // Which the prices are for.
        double objective = 0;               // By the true costs.
    };
    struct Saved {
        State state;
        int64_t factorisation = 0;
        int updates = 0;
    };

    Vertex(std::vector<double> costs, const Ranges& bounds, uint64_t seed);

    int n() const { return n_; }
    int size() const { return static_cast<int>(state.constraints.size()); }
    std::span<const Entry> normal(int k) const { return normals_[k]; }
    double value_at(int k) const;
    const std::vector<double>& costs() const { return costs_; }
    int64_t work() const { return work_ + factors.work(); }
    void add_work(int64_t work) { work_ += work; }

    void add_row(std::span<const Entry> entries, double lower, double upper, double tolerance);
    // Only inactive rows may go. The others keep their order. What was saved before is of no use after.
    void keep_rows(const std::vector<bool>& is_kept);
    // Narrows an interval.
    void restrict(int k, double lower, double upper);
    // Starts from these active constraints, with slightly and randomly shifted costs for which the prices are feasible.
    void start_from(std::vector<Active> actives);
    // Factorises, and computes again what rounding has made drift.
    void refresh();
    void compute_values();
    // The variables' values after one more correction, which sees the misses that `compute_values` takes for noise.
    std::vector<double> refined_values();
    // Makes the prices feasible, and keeps each a random hair away from 0, so that the dual method does not go in
    // circles.
    void shift_costs();
    void use_true_costs();
    // By position, for any costs. With `refined`, as accurately as doubles allow.
    void compute_prices(const std::vector<double>& costs, std::vector<double>& prices, bool refined);

    void save(Saved& saved);
    // Rows that were added since then stay.
    void restore(const Saved& saved);

    // The parts of a step.
    void shift_price(int position, double price);
    void flip(int position);
    void follow_moves();
    // For the constraints that are not active.
    void compute_rates(const Sparse& direction, Sparse& rates);
    void move(const Sparse& direction, const Sparse& rates, double step);
    void update_weights(int entering, int position, const Sparse& multiples, double pivot, const Sparse& rates);
    // Makes a constraint active at a position, with the given price, and lowers the others' by price * multiples.
    void exchange(int entering, int side, int position, const Sparse& multiples, double pivot, double price);
    // -1 if there is none.
    int most_violated();

    State state;
    Factors factors;

private:
    void factorise();
    void list_columns();
    bool are_columns_stale() const;
    void compute_own_prices();
    void note_violation(int k) {
        const Constraint& constraint = state.constraints[k];
        if (constraint.violation() > constraint.tolerance && std::exchange(is_listed_[k], 1) == 0)
            violated_.push_back(k);
    }
    void list_violated();
    double target(int position) const;

    int n_;
    std::vector<double> costs_;
    Lines normals_;
    std::vector<Sparse> columns_;  // Of the rows, but for equations that stay active.
    std::vector<int> hidden_;
    std::vector<int> violated_;  // And some that no longer are.
    std::vector<uint8_t> is_listed_;
    Sparse moves_;  // By position, those of active constraints that the point has yet to follow.
    Random random_;
    int64_t factorisation_ = 0;
    int64_t work_ = 0;

    Lines active_normals_;
    Scattered sums_;
    double fullness_of_rates_ = 0;
    Sparse buffer_;
    Sparse input_;
    Sparse direction_;
    Sparse rates_;
    std::vector<double> dense_;
    std::vector<double> prices_;
};

}  // namespace zconvex::tangents
