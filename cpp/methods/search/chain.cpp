#include "methods/search/chain.hpp"

#include <bit>
#include <cmath>

namespace zconvex::search {
namespace {

constexpr int most_replacements_tried = 64;
constexpr size_t largest_cluster = 40;

// From 1 to `most`, with each number of binary digits equally likely.
int64_t any_scale(int64_t most, Random& random) {
    if (most == 1) return 1;
    const int64_t top = int64_t{1} << random.below(std::bit_width(static_cast<uint64_t>(most)));
    return std::min(most, top + random.below(top));
}

// Visits the entries from a random one on, round the end, until `visit` returns true. Returns how many it visited.
template <class Entries>
int64_t visit_round(const Entries& entries, Random& random, const auto& visit) {
    const auto size = static_cast<int64_t>(entries.size());
    for (int64_t count = 1, k = random.below(size); count <= size; ++count, k = k + 1 == size ? 0 : k + 1) {
        if (visit(entries[k])) return count;
    }
    return size;
}

}  // namespace

// The step that leaves the least violation, and among those the cheapest.
struct Chain::Choice {
    Step step{-1, 0};
    double violation = infinity, cost = infinity;

    void consider(Step other, double other_violation, double other_cost) {
        const double gain = violation - other_violation;
        if (gain > 1e-9 || (gain > -1e-9 && other_cost < cost)) *this = {other, other_violation, other_cost};
    }
};

void Chain::push(Step step) {
    steps_.push_back(step);
    locked_[lock_of(step.variable)] = 1;
    curve_change_ += state_.shift_rows(step);
    state_.work += 8;
}

void Chain::push_choosing(int variable) {
    push({state_.chosen(model_.group_of[variable]), -1});
    push({variable, 1});
}

void Chain::push_replacement(int dropped, bool at_random, Random& random) {
    push({dropped, -1});
    Choice choice;
    int left = at_random ? 1 : most_replacements_tried;
    visit_round(model_.groups[model_.group_of[dropped]], random, [&](int j) {
        if (j == dropped) return false;
        choice.consider({j, 1}, state_.violation_change({j, 1}), state_.change({j, 1}));
        return --left == 0;
    });
    push(choice.step);
}

int64_t Chain::opening_length(int variable, Random& random) const {
    const int64_t above = state_.room(variable, true), below = state_.room(variable, false);
    if (above + below <= 1) return above - below;
    const bool up = below == 0 || (above > 0 && random.coin());
    const int64_t room = up ? above : below;
    const int64_t kind = random.below(8);
    if (kind == 0) {
        // To where the variable costs least on its own: the vertex of a parabola, or else a bound.
        const double square = model_.square[variable];
        if (square <= 0) return up ? room : -room;
        const double vertex = std::round(-state_.gradient()[variable] / (2 * square));
        const auto length = static_cast<int64_t>(std::clamp(vertex, -0x1p61, 0x1p61));
        if (const int64_t allowed = std::clamp(length, -below, above); allowed != 0) return allowed;
    }
    return (up ? 1 : -1) * (kind < 4 ? any_scale(room, random) : 1);
}

bool Chain::from_variable(int variable, Random& random) {
    if (model_.group_of[variable] < 0) {
        const int64_t length = opening_length(variable, random);
        if (length == 0) return false;
        push({variable, length});
    } else if (state_.x()[variable] == 0) {
        push_choosing(variable);
    } else {
        push_replacement(variable, false, random);
    }
    return mend(random);
}

bool Chain::from_cluster(int variable, Random& random) {
    const auto flip = [&](int j) { return Step{j, 1 - 2 * state_.x()[j]}; };
    const double weakest = std::abs(model_.bonds[variable][0].value) / static_cast<double>(any_scale(255, random));
    const auto largest = static_cast<size_t>(1 + any_scale(largest_cluster, random));
    push(flip(variable));
    for (size_t next = 0; next < steps_.size(); ++next) {
        const Step step = steps_[next];
        for (const auto& [j, product] : model_.bonds[step.variable]) {
            if (std::abs(product) < weakest || steps_.size() >= largest) break;
            if (!locked_[j] && product * static_cast<double>(step.length * flip(j).length) < 0) push(flip(j));
        }
    }
    return mend(random);
}

bool Chain::from_direction(Random& random) {
    // The shortest directions come first, and are tried most.
    const auto direction =
        model_.directions[static_cast<int>(random.below(any_scale(model_.directions.size(), random)))];
    int64_t most[2] = {INT64_MAX, INT64_MAX};
    for (const auto& [j, entry] : direction) {
        for (const bool forward : {false, true}) {
            most[forward] = std::min(most[forward], state_.room(j, (entry > 0) == forward) / std::abs(entry));
        }
    }
    state_.work += 10 * static_cast<int64_t>(direction.size());
    const bool forward = most[0] == 0 || (most[1] > 0 && random.coin());
    if (most[forward] == 0) return false;
    const int64_t multiple = (forward ? 1 : -1) * (random.coin() ? 1 : any_scale(most[forward], random));
    for (const auto& [j, entry] : direction) push({j, entry * multiple});
    return mend(random);
}

bool Chain::mend(Random& random) {
    if (state_.is_feasible()) return true;
    // Long chains are dear and seldom needed: a limit twice as high is half as likely.
    const int doublings = std::min(std::countr_zero(random.next()), 5);
    for (int left = 3 << doublings; left > 0 && !state_.is_feasible(); --left) {
        if (!mend_row(random.choice(state_.violated_rows()), random.below(16) == 0, random)) return false;
    }
    return state_.is_feasible();
}

bool Chain::mend_row(int row, bool at_random, Random& random) {
    const int64_t activity = state_.activity(row), excess = model_.excess(row, activity);
    const bool too_low = activity < model_.row_lower[row];
    Choice choice;
    int64_t left = at_random ? 1 : 2 + random.below(5);
    state_.work += 10 + 2 * visit_round(model_.rows[row], random, [&](const Entry<int64_t>& entry) {
                            const int j = entry.index;
                            const bool up = (entry.value > 0) == too_low;
                            const int64_t room = state_.room(j, up);
                            if (room == 0 || locked_[lock_of(j)]) return false;
                            const int64_t size =
                                room == 1 ? 1 : std::min(room, (excess - 1) / std::abs(entry.value) + 1);
                            const Step step{j, up ? size : -size};
                            double violation = state_.violation_change(step), cost = state_.change(step);
                            if (up && model_.group_of[j] >= 0) {
                                const Step drop{state_.chosen(model_.group_of[j]), -1};
                                violation += state_.violation_change(drop);
                                cost += state_.change(drop);
                            }
                            choice.consider(step, violation, cost);
                            return --left == 0;
                        });
    const int j = choice.step.variable;
    if (j < 0) return false;
    if (model_.group_of[j] < 0) {
        push(choice.step);
    } else if (choice.step.length > 0) {
        push_choosing(j);
    } else {
        push_replacement(j, at_random, random);
    }
    return true;
}

void Chain::adopt(const Point& target, int variable) {
    if (locked_[lock_of(variable)]) return;
    if (model_.group_of[variable] < 0) return push({variable, target[variable] - state_.x()[variable]});
    for (const int j : model_.groups[model_.group_of[variable]]) {
        if (target[j] == 1) push_choosing(j);
    }
}

bool Chain::towards(const Point& target, int variable, Random& random) {
    adopt(target, variable);
    while (!state_.is_feasible()) {
        const int row = state_.violated_rows().back();
        const bool too_low = state_.activity(row) < model_.row_lower[row];
        const size_t before = steps_.size();
        state_.work += visit_round(model_.rows[row], random, [&](const Entry<int64_t>& entry) {
            const int64_t gap = target[entry.index] - state_.x()[entry.index];
            if (gap != 0 && ((gap > 0) == (entry.value > 0)) == too_low) adopt(target, entry.index);
            return steps_.size() > before;
        });
        if (steps_.size() == before) return false;
    }
    return true;
}

double Chain::change() {
    double sum = curve_change_;
    for (size_t k = 0; k < steps_.size(); ++k) {
        double cross = 0;
        for (size_t earlier = 0; earlier < k; ++earlier) {
            cross += model_.product(steps_[k].variable, steps_[earlier].variable) *
                     static_cast<double>(steps_[earlier].length);
        }
        sum += state_.change(steps_[k]) + cross * static_cast<double>(steps_[k].length);
        state_.work += 3 * static_cast<int64_t>(k);
    }
    return sum;
}

void Chain::commit() {
    for (const Step step : steps_) {
        state_.settle(step, std::exchange(curve_change_, 0));
        locked_[lock_of(step.variable)] = 0;
    }
    steps_.clear();
}

void Chain::discard() {
    for (; !steps_.empty(); steps_.pop_back()) {
        state_.shift_rows({steps_.back().variable, -steps_.back().length});
        locked_[lock_of(steps_.back().variable)] = 0;
    }
    curve_change_ = 0;
}

}  // namespace zconvex::search
