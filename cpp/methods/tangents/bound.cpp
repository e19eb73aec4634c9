#include "methods/tangents/bound.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace zconvex::tangents {

namespace {

constexpr double rounding_of_terms = 0x1p-50;  // Of the data to doubles, and of a product.
constexpr double one_rounding = 0x1p-53;
constexpr double rounding_of_total = std::numeric_limits<long double>::epsilon();
constexpr double noise_in_own_column = 1e-13;
constexpr double nearby = 1e6;

}  // namespace

Bound::Bound(Vertex& vertex, Ranges implied) : vertex_(vertex), implied_(std::move(implied)) {}

double Bound::of_objective(bool refined) {
    vertex_.compute_prices(vertex_.costs(), by_position_, refined);
    prices_.clear();
    for (int position = 0; position < vertex_.n(); ++position) {
        const int k = vertex_.state.actives[position].constraint;
        if (k >= vertex_.n() && by_position_[position] != 0) prices_.push_back({k, by_position_[position]});
    }
    return best_total(true, -infinity);
}

bool Bound::confirms(const Simplex::Conflict& conflict) {
    prices_.clear();
    if (conflict.constraint >= vertex_.n()) prices_.push_back({conflict.constraint, static_cast<double>(conflict.way)});
    for (const auto [position, multiple] : conflict.multiples) {
        const int k = vertex_.state.actives[position].constraint;
        if (k >= vertex_.n()) prices_.push_back({k, -conflict.way * multiple});
    }
    return best_total(false, 0) > 0;
}

// Any prices will do. Those that are mere noise can spoil the bound, so ever larger ones are taken for 0.
double Bound::best_total(bool with_costs, double useless) {
    double largest = 0;
    for (const Entry& entry : prices_) largest = std::max(largest, std::abs(entry.value));
    double bound = -infinity;
    size_t used_before = SIZE_MAX;
    for (const double share : {1e-14, 1e-12, 1e-10, 0.0}) {
        const auto is_used = [&](const Entry& entry) { return std::abs(entry.value) > share * largest; };
        const size_t used = std::ranges::count_if(prices_, is_used);
        if (std::exchange(used_before, used) == used) continue;
        reduced_ = vertex_.costs();
        if (!with_costs) std::ranges::fill(reduced_, 0);
        sizes_.assign(vertex_.n(), 0);
        partials_.assign(vertex_.n(), 0);
        sum_ = error_ = 0;
        for (const Entry& entry : prices_) {
            if (is_used(entry)) add_row(entry.index, entry.value);
        }
        if (bound = total(); bound > useless) break;
    }
    return bound;
}

void Bound::add(double term) {
    sum_ += term;
    error_ += rounding_of_total * std::abs(static_cast<double>(sum_));
}

void Bound::add_row(int k, double price) {
    const Vertex::Constraint& row = vertex_.state.constraints[k];
    const double limit = price > 0 ? row.lower : row.upper;
    if (!std::isfinite(limit)) return;
    add(price * limit);
    error_ += rounding_of_terms * std::abs(price * limit);
    for (const auto [j, value] : vertex_.normal(k)) {
        reduced_[j] -= price * value;
        sizes_[j] += std::abs(price * value);
        partials_[j] += std::abs(reduced_[j]);
    }
    vertex_.add_work(4 + std::ssize(vertex_.normal(k)));
}

double Bound::end_for(int j, double reduced) const {
    const Vertex::Constraint& bounds = vertex_.state.constraints[j];
    return reduced > 0 ? std::max(bounds.lower, implied_.lower[j]) : std::min(bounds.upper, implied_.upper[j]);
}

double Bound::total() {
    vertex_.add_work(4 * vertex_.n());
    for (int j = 0; j < vertex_.n(); ++j) {
        const double reduced = reduced_[j];
        if (reduced == 0 && sizes_[j] == 0) continue;
        const double here = vertex_.state.constraints[j].value;
        double end = end_for(j, reduced);
        if (!(std::abs(end - here) < nearby * (1 + std::abs(here)))) {
            if (std::abs(reduced) <= noise_in_own_column * sizes_[j]) end = here;
            if (!std::isfinite(end)) return -infinity;
        }
        add(reduced * end);
        // An error in r tells only as far as the variable can go, but the wrong end costs no more than r does.
        const double error = rounding_of_terms * (sizes_[j] + std::abs(reduced)) + one_rounding * partials_[j];
        error_ += error * std::max(std::abs(end), std::abs(here));
    }
    const double bound = static_cast<double>(sum_) - error_;
    return std::isnan(bound) ? -infinity : bound;
}

}  // namespace zconvex::tangents
