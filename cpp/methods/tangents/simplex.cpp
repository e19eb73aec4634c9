#include "methods/tangents/simplex.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr double price_tolerance = 1e-9;
constexpr double least_pivot = 1e-9;
constexpr double least_pivot_as_last_resort = 1e-13;
constexpr double least_share_of_largest_pivot = 1e-11;
constexpr int64_t work_between_checks = 100'000;

double value_in(const Sparse& vector, int index) {
    const auto found = std::ranges::find(vector, index, &Entry::index);
    return found == vector.end() ? 0 : found->value;
}

double largest_in(const Sparse& vector) {
    double largest = 0;
    for (const Entry& entry : vector) largest = std::max(largest, std::abs(entry.value));
    return largest;
}

}  // namespace

void Simplex::count_step() {
    ++steps_;
    if (vertex_.work() < work_at_check_ + work_between_checks && steps_ % 256 != 0) return;
    work_at_check_ = vertex_.work();
    stop_.check();
}

// The pivot is known from its row and from its column, and worn factors make the two differ.
bool Simplex::is_accurate(int entering, double pivot) const {
    return vertex_.factors.updates() == 0 || std::abs(value_in(rates_, entering) - pivot) <= 1e-7 * std::abs(pivot);
}

Simplex::Ending Simplex::dual(double cutoff, int64_t most_steps) {
    Vertex::State& state = vertex_.state;
    Sparse& multiples = conflict_.multiples;
    for (int64_t step = 0;; ++step) {
        vertex_.follow_moves();
        if (state.objective > cutoff) return Ending::cut_off;
        const int entering = conflict_.constraint = vertex_.most_violated();
        if (entering < 0) return Ending::optimal;
        if (step == most_steps) return Ending::unfinished;
        count_step();
        if (step % 1000 == 999) vertex_.shift_costs();
        const Vertex::Constraint& constraint = state.constraints[entering];
        const int way = conflict_.way = constraint.value < constraint.lower ? 1 : -1;
        vertex_.factors.solve(vertex_.normal(entering), multiples, true);
        const int position = dual_ratio_test(constraint.violation(), constraint.tolerance);
        if (position < 0) return Ending::infeasible;
        const double pivot = value_in(multiples, position);
        vertex_.follow_moves();
        vertex_.factors.edge(position, direction_);
        vertex_.compute_rates(direction_, rates_);
        if (!is_accurate(entering, pivot)) {
            vertex_.refresh();
            continue;
        }
        if (way * state.actives[position].price / pivot < 0) vertex_.shift_price(position, 0);
        vertex_.update_weights(entering, position, multiples, pivot, rates_);
        vertex_.move(direction_, rates_, ((way > 0 ? constraint.lower : constraint.upper) - constraint.value) / pivot);
        vertex_.exchange(entering, way, position, multiples, pivot, state.actives[position].price / pivot);
    }
}

// Harris's test with long steps: prices may pass 0 for as long as flipping their constraints leaves a violation.
int Simplex::dual_ratio_test(double violation, double tolerance) {
    const Vertex::State& state = vertex_.state;
    double reach = infinity;
    for (const double least : {least_pivot, least_pivot_as_last_resort}) {
        candidates_.clear();
        for (const auto [position, multiple] : conflict_.multiples) {
            const Vertex::Active& active = state.actives[position];
            const double size = active.side == 0 ? std::abs(multiple) : conflict_.way * active.side * multiple;
            if (size < least) continue;
            const double room = std::max(0.0, active.side * active.price);
            if (room > reach * size) continue;
            const Vertex::Constraint& constraint = state.constraints[active.constraint];
            if (constraint.is_fixed()) continue;
            const double relief = active.side == 0 ? infinity : size * (constraint.upper - constraint.lower);
            if (relief >= violation) reach = std::min(reach, (room + price_tolerance) / size);
            candidates_.push_back({room / size, size, relief, position});
        }
        if (!candidates_.empty() || vertex_.factors.updates() > 0) break;
    }
    std::erase_if(candidates_, [reach](const Candidate& x) { return x.ratio > reach; });
    std::ranges::sort(candidates_, {}, &Candidate::ratio);
    vertex_.add_work(3 * std::ssize(conflict_.multiples) + 20 * std::ssize(candidates_));

    size_t last = 0;
    while (last < candidates_.size() && (violation -= candidates_[last].relief) > tolerance) ++last;
    if (last == candidates_.size()) return -1;
    size_t best = last;
    for (size_t k = last; k < candidates_.size() && candidates_[k].ratio <= reach; ++k) {
        reach = std::min(reach, candidates_[k].ratio + price_tolerance / candidates_[k].size);
        if (candidates_[k].size > candidates_[best].size) best = k;
    }
    // A shorter step is better than a far smaller pivot.
    for (size_t k = last; k-- > 0 && candidates_[best].size < 0.1;) {
        if (candidates_[k].size > 20 * candidates_[best].size) best = k;
    }
    for (size_t k = 0; k < std::min(last, best); ++k) vertex_.flip(candidates_[k].position);
    return candidates_[best].position;
}

Simplex::Ending Simplex::primal(double tolerance, int64_t most_steps) {
    Vertex::State& state = vertex_.state;
    Sparse& multiples = conflict_.multiples;
    vertex_.use_true_costs();
    for (int64_t count = 0;; ++count) {
        vertex_.follow_moves();
        const int position = steepest_price(tolerance);
        if (position < 0) return Ending::optimal;
        if (count == most_steps) return Ending::unfinished;
        count_step();
        Vertex::Active& active = state.actives[position];
        const int way = active.price > 0 ? -1 : 1;
        vertex_.factors.edge(position, direction_);
        vertex_.compute_rates(direction_, rates_);
        vertex_.add_work(vertex_.n());
        const Vertex::Constraint& own = state.constraints[active.constraint];
        double step = way * ((way > 0 ? own.upper : own.lower) - vertex_.value_at(active.constraint));
        const Entry* blocking = primal_ratio_test(way, step);
        if (step == infinity) {
            for (Entry& entry : direction_) entry.value *= way;
            return Ending::unbounded;
        }
        if (blocking == nullptr) {
            vertex_.move(direction_, rates_, way * step);
            active.side = -way;
            continue;
        }
        const auto [entering, rate] = *blocking;
        vertex_.factors.solve(vertex_.normal(entering), multiples, true);
        const double pivot = value_in(multiples, position);
        if (!is_accurate(entering, pivot)) {
            vertex_.refresh();
            vertex_.use_true_costs();
            continue;
        }
        if (pivot == 0) return Ending::unfinished;
        vertex_.update_weights(entering, position, multiples, pivot, rates_);
        vertex_.move(direction_, rates_, way * step);
        vertex_.exchange(entering, way * rate > 0 ? -1 : 1, position, multiples, pivot, active.price / pivot);
        if (vertex_.factors.updates() == 0) vertex_.use_true_costs();  // Refreshing shifts them.
    }
}

int Simplex::steepest_price(double tolerance) const {
    int best = -1;
    for (int position = 0; position < vertex_.n(); ++position) {
        const Vertex::Active& active = vertex_.state.actives[position];
        const double wrong = active.side == 0 ? std::abs(active.price) : -active.side * active.price;
        if (wrong <= tolerance || vertex_.state.constraints[active.constraint].is_fixed()) continue;
        tolerance = wrong;
        best = position;
    }
    return best;
}

const Entry* Simplex::primal_ratio_test(int way, double& step) const {
    const auto room_of = [&](const Entry& entry) {
        const Vertex::Constraint& constraint = vertex_.state.constraints[entry.index];
        return way * entry.value > 0 ? constraint.upper - constraint.value : constraint.value - constraint.lower;
    };
    const double least = least_share_of_largest_pivot * std::min(1e3, largest_in(direction_));
    double reach = infinity;
    for (const Entry& entry : rates_) {
        if (std::abs(entry.value) < least) continue;
        const double room = std::max(0.0, room_of(entry) + vertex_.state.constraints[entry.index].tolerance / 2);
        reach = std::min(reach, room / std::abs(entry.value));
    }
    if (step <= reach) return nullptr;
    const Entry* best = nullptr;
    for (const Entry& entry : rates_) {
        if (room_of(entry) / std::abs(entry.value) > reach) continue;
        if (best == nullptr || std::abs(entry.value) > std::abs(best->value)) best = &entry;
    }
    if (best != nullptr) step = room_of(*best) / std::abs(best->value);
    return best;
}

}  // namespace zconvex::tangents
