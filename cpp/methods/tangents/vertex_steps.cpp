// How a vertex goes to a neighbour.

#include <algorithm>
#include <utility>

#include "methods/tangents/vertex.hpp"

namespace zconvex::tangents {

namespace {

constexpr double negligible_rate = 1e-14;
constexpr double least_weight = 1e-4;
constexpr double largest_weight = 1e14;

}  // namespace

void Vertex::flip(int position) {
    const double before = target(position);
    state.actives[position].side *= -1;
    moves_.push_back({position, target(position) - before});
}

void Vertex::follow_moves() {
    if (moves_.empty()) return;
    factors.solve_transposed(moves_, direction_);
    moves_.clear();
    compute_rates(direction_, rates_);
    move(direction_, rates_, 1);
}

void Vertex::compute_rates(const Sparse& direction, Sparse& rates) {
    sums_.run(size(), fullness_of_rates_, [&](const auto sums) {
        int64_t work = 0;
        for (const auto [j, rate] : direction) {
            sums.add(j, rate);
            for (const auto [k, value] : columns_[j]) sums.add(k, value * rate);
            work += 2 + std::ssize(columns_[j]);
        }
        Gatherer result(rates, size(), buffer_);
        const Constraint* constraints = state.constraints.data();
        sums.drain([&](int k, double rate) {
            result.take(k, rate, constraints[k].position < 0 ? negligible_rate : infinity);
        });
        work_ += work + 6 * static_cast<int64_t>(result.size());
        return result.size();
    });
}

// The values of active rows are not kept up, as they are those of their limits.
void Vertex::move(const Sparse& direction, const Sparse& rates, double step) {
    for (const auto [j, rate] : direction) {
        state.objective += costs_[j] * rate * step;
        if (state.constraints[j].position >= 0) state.constraints[j].value += rate * step;
    }
    for (const auto [k, rate] : rates) {
        state.constraints[k].value += rate * step;
        note_violation(k);
    }
}

// Forrest and Goldfarb's steepest edge, with lengths measured in the prices of the rows.
void Vertex::update_weights(int entering, int position, const Sparse& multiples, double pivot, const Sparse& rates) {
    double length = entering >= n_ ? 1 : 0;
    input_.clear();
    for (const Entry& entry : multiples) {
        if (state.actives[entry.index].constraint < n_) continue;
        input_.push_back(entry);
        length += entry.value * entry.value;
    }
    factors.solve_transposed(input_, direction_);
    for (const auto [j, value] : direction_) dense_[j] = value;
    for (const auto [k, rate] : rates) {
        Constraint& constraint = state.constraints[k];
        if (constraint.lower == -infinity && constraint.upper == infinity) continue;
        double product = 0;
        for (const auto [j, value] : normals_[k]) product += value * dense_[j];
        const double ratio = rate / pivot;
        const double least = k >= n_ ? 1 : least_weight;
        constraint.weight = std::max(least, constraint.weight + ratio * (ratio * length - 2 * product));
        if (!(constraint.weight < largest_weight)) constraint.weight = largest_weight;
        work_ += 4 + std::ssize(normals_[k]);
    }
    for (const Entry& entry : direction_) dense_[entry.index] = 0;
    state.constraints[state.actives[position].constraint].weight =
        std::clamp(length / (pivot * pivot), least_weight, largest_weight);
}

void Vertex::exchange(int entering, int side, int position, const Sparse& multiples, double pivot, double price) {
    for (const auto [other, multiple] : multiples) state.actives[other].price -= price * multiple;
    const int leaving = state.actives[position].constraint;
    state.constraints[leaving].position = -1;
    state.constraints[leaving].value = value_at(leaving);
    note_violation(leaving);
    state.actives[position] = {price, entering, side};
    state.constraints[entering].position = position;
    state.constraints[entering].value = target(position);
    factors.replace(pivot);
    if (factors.is_worn()) refresh();
}

int Vertex::most_violated() {
    int best = -1;
    double best_score = 0;
    size_t kept = 0;
    for (const int k : violated_) {
        const Constraint& constraint = state.constraints[k];
        const double violation = constraint.violation();
        if (!(violation > constraint.tolerance) || constraint.position >= 0) {
            is_listed_[k] = 0;
            continue;
        }
        violated_[kept++] = k;
        if (violation * violation > best_score * constraint.weight) {
            best_score = violation * violation / constraint.weight;
            best = k;
        }
    }
    work_ += 2 * std::ssize(violated_);
    violated_.resize(kept);
    return best;
}

}  // namespace zconvex::tangents
