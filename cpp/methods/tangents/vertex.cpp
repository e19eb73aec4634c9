#include "methods/tangents/vertex.hpp"

#include <algorithm>
#include <utility>

namespace zconvex::tangents {

namespace {

constexpr double bound_tolerance = 1e-9;
constexpr double price_hair = 1e-7;
constexpr double share_of_correction_left = 1e-6;

}  // namespace

Vertex::Vertex(std::vector<double> costs, const Ranges& bounds, uint64_t seed)
    : n_(static_cast<int>(costs.size())),
      costs_(std::move(costs)),
      columns_(n_),
      is_listed_(n_),
      random_(seed, 0),
      dense_(n_) {
    std::vector<Active> actives(n_);
    for (int j = 0; j < n_; ++j) {
        normals_.entries.push_back({j, 1});
        normals_.end_line();
        const double lower = bounds.lower[j];
        const double upper = bounds.upper[j];
        state.constraints.push_back({std::clamp(0.0, lower, upper), lower, upper, 1, bound_tolerance, -1});
        const double start = state.constraints[j].value;
        actives[j] = {0, j, start == lower ? 1 : start == upper ? -1 : 0};
    }
    start_from(std::move(actives));
}

double Vertex::value_at(int k) const {
    double sum = 0;
    for (const auto [j, value] : normals_[k]) sum += value * state.constraints[j].value;
    return sum;
}

void Vertex::add_row(std::span<const Entry> entries, double lower, double upper, double tolerance) {
    const int k = size();
    normals_.entries.insert(normals_.entries.end(), entries.begin(), entries.end());
    normals_.end_line();
    for (const auto [j, value] : entries) columns_[j].push_back({k, value});
    state.constraints.push_back({value_at(k), lower, upper, 1, static_cast<float>(tolerance), -1});
    is_listed_.push_back(0);
    note_violation(k);
}

void Vertex::keep_rows(const std::vector<bool>& is_kept) {
    Lines normals;
    int count = 0;
    for (int k = 0; k < size(); ++k) {
        if (!is_kept[k]) continue;
        const Constraint& constraint = state.constraints[count] = state.constraints[k];
        if (constraint.position >= 0) state.actives[constraint.position].constraint = count;
        for (const Entry& entry : normals_[k]) normals.entries.push_back(entry);
        normals.end_line();
        ++count;
    }
    normals_ = std::move(normals);
    state.constraints.resize(count);
    list_violated();
    list_columns();
}

// No step makes an active equation inactive. Only starting afresh can, and that factorises.
void Vertex::list_columns() {
    for (Sparse& column : columns_) column.clear();
    hidden_.clear();
    for (int k = n_; k < size(); ++k) {
        if (state.constraints[k].is_fixed() && state.constraints[k].position >= 0) {
            hidden_.push_back(k);
        } else {
            for (const auto [j, value] : normals_[k]) columns_[j].push_back({k, value});
        }
    }
    work_ += 4 * std::ssize(normals_.entries);
}

bool Vertex::are_columns_stale() const {
    if (std::ranges::any_of(hidden_, [&](int k) { return state.constraints[k].position < 0; })) return true;
    int64_t shown = 0;
    for (const Active& active : state.actives) {
        const int k = active.constraint;
        if (k >= n_ && state.constraints[k].is_fixed()) shown += std::ssize(normals_[k]);
    }
    for (const int k : hidden_) shown -= std::ssize(normals_[k]);
    return 5 * shown > std::ssize(normals_.entries);
}

double Vertex::target(int position) const {
    const Active& active = state.actives[position];
    const Constraint& constraint = state.constraints[active.constraint];
    if (active.side != 0) return active.side > 0 ? constraint.lower : constraint.upper;
    return std::clamp(constraint.value, constraint.lower, constraint.upper);
}

void Vertex::restrict(int k, double lower, double upper) {
    Constraint& constraint = state.constraints[k];
    const int position = constraint.position;
    const double before = position < 0 ? 0 : target(position);
    constraint.lower = lower;
    constraint.upper = upper;
    if (position < 0) return note_violation(k);
    if (const double move = target(position) - before; move != 0) moves_.push_back({position, move});
}

void Vertex::start_from(std::vector<Active> actives) {
    for (Constraint& constraint : state.constraints) constraint.position = -1;
    state.actives = std::move(actives);
    for (int position = 0; position < n_; ++position) {
        Active& active = state.actives[position];
        state.constraints[active.constraint].position = position;
        if (!std::isfinite(target(position))) active.side = 0;
    }
    factorise();
    use_true_costs();
    shift_costs();
    compute_values();
}

void Vertex::factorise() {
    ++factorisation_;
    for (;;) {
        active_normals_.clear();
        for (const Active& active : state.actives) {
            for (const Entry& entry : normals_[active.constraint]) active_normals_.entries.push_back(entry);
            active_normals_.end_line();
        }
        const auto gaps = factors.factorise(active_normals_);
        if (gaps.empty()) break;
        for (const auto [position, variable] : gaps) {
            state.constraints[state.actives[position].constraint].position = -1;
            state.actives[position] = {0, variable, 0};
            Constraint& bounds = state.constraints[variable];
            bounds.position = position;
            if (!std::isfinite(bounds.value)) bounds.value = 0;
        }
    }
    if (are_columns_stale()) list_columns();
}

void Vertex::refresh() {
    factorise();
    compute_own_prices();
    for (int position = 0; position < n_; ++position) {
        const Active& active = state.actives[position];
        const bool is_wrong = active.side == 0 ? active.price != 0 : active.side * active.price < 0;
        if (is_wrong && !state.constraints[active.constraint].is_fixed()) shift_price(position, 0);
    }
    compute_values();
}

// It corrects the point by what the active constraints miss, so that each call also refines it.
void Vertex::compute_values() {
    moves_.clear();
    for (int pass = 0; pass < 2; ++pass) {
        input_.clear();
        double largest = 0;
        for (int position = 0; position < n_; ++position) {
            const double miss = target(position) - value_at(state.actives[position].constraint);
            if (miss != 0) input_.push_back({position, miss});
            largest = std::max(largest, std::abs(miss));
        }
        factors.solve_transposed(input_, direction_);
        for (const auto [j, value] : direction_) state.constraints[j].value += value;
        if (largest < 1e3) break;
    }
    state.objective = 0;
    for (int j = 0; j < n_; ++j) {
        Constraint& bounds = state.constraints[j];
        if (bounds.position >= 0) bounds.value = target(bounds.position);
        state.objective += costs_[j] * bounds.value;
    }
    for (int k = n_; k < size(); ++k) state.constraints[k].value = value_at(k);
    list_violated();
    work_ += 3 * std::ssize(normals_.entries);
}

std::vector<double> Vertex::refined_values() {
    input_.clear();
    double largest = 0;
    for (int position = 0; position < n_; ++position) {
        long double miss = target(position);
        for (const auto [j, factor] : normals_[state.actives[position].constraint]) {
            miss -= static_cast<long double>(factor) * state.constraints[j].value;
        }
        if (miss != 0) input_.push_back({position, static_cast<double>(miss)});
        largest = std::max(largest, std::abs(static_cast<double>(miss)));
    }
    for (Entry& entry : input_) entry.value /= largest;
    factors.solve_transposed(input_, direction_);
    std::vector<double> values(n_);
    for (int j = 0; j < n_; ++j) values[j] = state.constraints[j].value;
    for (const auto [j, move] : direction_) {
        if (state.constraints[j].position >= 0) continue;
        values[j] += largest * move;
        if (std::abs(values[j]) < share_of_correction_left * largest) values[j] = 0;
    }
    work_ += 3 * std::ssize(normals_.entries);
    return values;
}

void Vertex::list_violated() {
    violated_.clear();
    is_listed_.assign(size(), 0);
    for (int k = 0; k < size(); ++k) note_violation(k);
}

void Vertex::compute_prices(const std::vector<double>& costs, std::vector<double>& prices, bool refined) {
    prices.assign(n_, 0);
    dense_ = costs;
    // The factors drop what is tiny, so the rest is magnified.
    for (const double magnifier : {1.0, 0x1p30}) {
        input_.clear();
        for (int j = 0; j < n_; ++j) {
            if (dense_[j] != 0) input_.push_back({j, dense_[j] * magnifier});
        }
        factors.solve(input_, direction_);
        for (const auto [position, value] : direction_) prices[position] += value / magnifier;
        if (!refined || magnifier > 1) break;
        for (const auto [position, price] : direction_) {
            for (const auto [j, value] : normals_[state.actives[position].constraint]) dense_[j] -= price * value;
        }
    }
    std::ranges::fill(dense_, 0);
    work_ += 3 * n_;
}

void Vertex::compute_own_prices() {
    compute_prices(state.shifted_costs, prices_, false);
    for (int position = 0; position < n_; ++position) state.actives[position].price = prices_[position];
}

void Vertex::use_true_costs() {
    state.shifted_costs = costs_;
    compute_own_prices();
}

void Vertex::shift_costs() {
    for (int position = 0; position < n_; ++position) {
        const Active& active = state.actives[position];
        const Constraint& constraint = state.constraints[active.constraint];
        if (constraint.is_fixed()) continue;
        const int wanted = active.price > 0 ? 1 : -1;
        const double end = wanted > 0 ? constraint.lower : constraint.upper;
        // A far end would cost the point its digits.
        if (active.side != wanted && std::abs(active.price) > 4 * price_hair &&
            std::abs(end - target(position)) < 1e6) {
            moves_.push_back({position, end - target(position)});
            state.actives[position].side = wanted;
        }
        if (active.side == 0 && active.price != 0) shift_price(position, 0);
        if (active.side != 0 && active.side * active.price < price_hair) {
            shift_price(position, active.side * price_hair * (1 + random_.fraction()));
        }
    }
}

void Vertex::shift_price(int position, double price) {
    Active& active = state.actives[position];
    for (const auto [j, value] : normals_[active.constraint]) state.shifted_costs[j] += (price - active.price) * value;
    active.price = price;
}

void Vertex::save(Saved& saved) {
    follow_moves();
    if (factors.updates() > Factors::most_updates / 4) refresh();
    saved.state = state;
    saved.factorisation = factorisation_;
    saved.updates = factors.updates();
    work_ += 3 * size();
}

void Vertex::restore(const Saved& saved) {
    const auto& constraints = saved.state.constraints;
    std::ranges::copy(constraints, state.constraints.begin());
    for (int k = static_cast<int>(constraints.size()); k < size(); ++k) {
        state.constraints[k].position = -1;
        state.constraints[k].value = value_at(k);
    }
    state.actives = saved.state.actives;
    state.shifted_costs = saved.state.shifted_costs;
    state.objective = saved.state.objective;
    moves_.clear();
    work_ += 4 * size();
    if (saved.factorisation != factorisation_) return refresh();
    factors.take_back_to(saved.updates);
    list_violated();
}

}  // namespace zconvex::tangents
