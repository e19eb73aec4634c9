#include "methods/search/recombination.hpp"

namespace zconvex::search {

Point mirrored(Point point) {
    for (int64_t& entry : point) entry = 1 - entry;
    return point;
}

void Recombination::find_differences(const Point& other) {
    differences_.clear();
    is_unvisited_.assign(model_.size, 0);
    is_row_visited_.assign(model_.rows.size(), 0);
    for (int j = 0; j < model_.size; ++j) {
        if (other[j] == state_.x()[j]) continue;
        differences_.push_back(j);
        is_unvisited_[j] = 1;
    }
}

// In breadth-first order.
std::vector<int> Recombination::part_around(int variable) {
    std::vector<int> part;
    const auto visit = [&](int j) {
        if (std::exchange(is_unvisited_[j], 0)) part.push_back(j);
    };
    visit(variable);
    for (size_t next = 0; next < part.size() && part.size() < differences_.size(); ++next) {
        const int j = part[next];
        if (model_.group_of[j] >= 0) {
            for (const int k : model_.groups[model_.group_of[j]]) visit(k);
        }
        for (const auto& entry : model_.products[j]) visit(entry.index);
        for (const auto& place : model_.columns[j]) {
            if (std::exchange(is_row_visited_[place.index], 1)) continue;
            for (const auto& entry : model_.rows[place.index]) visit(entry.index);
        }
    }
    return part;
}

void Recombination::cross(const Point& other, Random& random) {
    find_differences(other);
    random.shuffle(differences_);
    std::vector<int> order = differences_;
    if (random.coin()) {
        order.clear();
        for (const int j : differences_) {
            for (const int k : part_around(j)) order.push_back(k);
        }
    }
    const bool keeps_rows = state_.is_feasible();
    const size_t wanted = order.size() / 2;
    size_t taken = 0, refusals = 0;
    for (const int j : order) {
        if (taken >= wanted || refusals > 8) break;
        if (other[j] == state_.x()[j]) continue;
        if (!keeps_rows) chain_.adopt(other, j);
        // One value may force nearly all the rest, which would only give the other parent.
        if (!keeps_rows || (chain_.towards(other, j, random) && taken + chain_.length() <= wanted + wanted / 2)) {
            taken += chain_.length();
            chain_.commit();
        } else {
            chain_.discard();
            ++refusals;
        }
    }
}

void Recombination::merge(const Point& other) {
    find_differences(other);
    std::vector<Step> steps;
    for (const int first : differences_) {
        const std::vector<int> part = part_around(first);
        if (part.size() == differences_.size()) return;
        const double before = state_.cost();
        steps.clear();
        for (const int j : part) steps.push_back({j, other[j] - state_.x()[j]});
        for (const Step step : steps) state_.take(step);
        if (state_.is_feasible() && state_.cost() < before) continue;
        for (const Step step : steps) state_.take({step.variable, -step.length});
    }
    state_.note_if_best();
}

}  // namespace zconvex::search
