#include "methods/search/tabu.hpp"

#include <cmath>

namespace zconvex::search {
namespace {

constexpr double price_step = 1.05;
constexpr double price_range = 1e9;
constexpr int largest_size_always_scanned = 1000;

}  // namespace

void Tabu::add_penalties(int row, int64_t activity, double weight) {
    const int64_t reach = model_.row_reach[row];
    if (activity + reach <= model_.row_upper[row] && activity - reach >= model_.row_lower[row]) return;
    const int64_t excess = model_.excess(row, activity);
    const double unit = weight * model_.row_scale[row];
    for (const auto& [j, coefficient] : model_.rows[row]) {
        penalties_[j].up += unit * static_cast<double>(model_.excess(row, activity + coefficient) - excess);
        penalties_[j].down += unit * static_cast<double>(model_.excess(row, activity - coefficient) - excess);
    }
    state_.work += 3 * static_cast<int64_t>(model_.rows[row].size());
}

void Tabu::set_walls(int j) {
    walls_[j] = {state_.room(j, true) > 0 ? 0 : infinity, state_.room(j, false) > 0 ? 0 : infinity};
}

void Tabu::prepare() {
    weights_.assign(model_.rows.size(), 1);
    penalties_.assign(model_.size, {});
    walls_.resize(model_.size);
    barred_until_.assign(model_.size, 0);
    now_ = 0;
    for (int row = 0; row < model_.rows.size(); ++row) add_penalties(row, state_.activity(row), 1);
    double sum = 0;
    for (int j = 0; j < model_.size; ++j) {
        set_walls(j);
        sum += std::abs(state_.gradient()[j]) + std::abs(model_.square[j]);
    }
    price_ = sum > 0 ? sum / model_.size : 1;
}

void Tabu::take(Step step, int64_t tenure) {
    for (const auto& [row, coefficient] : model_.columns[step.variable]) {
        add_penalties(row, state_.activity(row), -weights_[row]);
        add_penalties(row, state_.activity(row) + coefficient * step.length, weights_[row]);
    }
    state_.take(step);
    set_walls(step.variable);
    barred_until_[step.variable] = now_ + 1 + tenure;
}

void Tabu::consider(Step step, double score, double cost_change, double penalty, Move& best, Random& random) const {
    if (barred_until_[step.variable] > now_) {
        // A barred step is allowed if it leads to the best point yet, by more than rounding could explain.
        const double record = state_.best().cost;
        const bool aspires = state_.cost() + cost_change < record - 1e-11 * std::abs(record);
        if (!(aspires && state_.is_feasible() && penalty < 1e-9)) return;
    }
    best.ties = score < best.score ? 1 : best.ties + 1;
    if (best.ties == 1 || random.below(best.ties) == 0) best.step = step;
    best.score = score;
}

inline void Tabu::consider_loose(int j, Move& best, Random& random) const {
    const double slope = state_.gradient()[j];
    const double up = slope + price_ * penalties_[j].up + walls_[j].up;
    const double down = price_ * penalties_[j].down + walls_[j].down - slope;
    const double score = std::min(up, down) + model_.square[j];
    if (score > best.score || score == infinity) return;
    const Step step{j, up < down ? 1 : -1};
    consider(step, score, state_.change(step), up < down ? penalties_[j].up : penalties_[j].down, best, random);
}

// A row that holds both variables of an exchange is misjudged here, which can only mislead the choice.
void Tabu::consider_group(int group, Move& best, Random& random) const {
    const int dropped = state_.chosen(group);
    const double drop_cost = state_.change({dropped, -1}), drop_penalty = penalties_[dropped].down;
    for (const int j : model_.groups[group]) {
        const double cost = drop_cost + state_.change({j, 1}), penalty = drop_penalty + penalties_[j].up;
        const double score = cost + price_ * penalty;
        if (score <= best.score && j != dropped) consider({j, 1}, score, cost, penalty, best, random);
    }
}

Tabu::Move Tabu::best_move(Random& random) {
    Move best;
    for (const int j : model_.loose) consider_loose(j, best, random);
    for (size_t group = 0; group < model_.groups.size(); ++group) consider_group(static_cast<int>(group), best, random);
    state_.work += 2 * model_.size;
    return best;
}

Tabu::Move Tabu::best_move_in_violated_rows(Random& random) {
    Move best;
    for (size_t tries = std::min<size_t>(3, state_.violated_rows().size()); tries > 0; --tries) {
        for (const auto& entry : model_.rows[random.choice(state_.violated_rows())]) {
            const int j = entry.index, group = model_.group_of[j];
            state_.work += 3;
            if (group < 0) {
                consider_loose(j, best, random);
            } else if (const int dropped = state_.chosen(group); dropped == j) {
                consider_group(group, best, random);
                state_.work += 2 * static_cast<int64_t>(model_.groups[group].size());
            } else {
                const double cost = state_.change({dropped, -1}) + state_.change({j, 1});
                const double penalty = penalties_[dropped].down + penalties_[j].up, score = cost + price_ * penalty;
                if (score <= best.score) consider({j, 1}, score, cost, penalty, best, random);
            }
        }
    }
    return best;
}

// One pass that takes every step that lowers the violation. Far from feasibility it is much cheaper than choosing.
bool Tabu::mend_greedily(Random& random) {
    std::vector<int> order = model_.loose;
    random.shuffle(order);
    bool has_moved = false;
    for (const int j : order) {
        for (const bool up : {true, false}) {
            for (int64_t size = 1; size <= state_.room(j, up) && !state_.is_feasible(); size *= 2) {
                const Step step{j, up ? size : -size};
                if (state_.violation_change(step) > -1e-9) break;
                state_.take(step);
                has_moved = true;
            }
        }
    }
    state_.note_if_best();
    return has_moved;
}

void Tabu::reach_feasibility(Allowance allowance, Random& random) {
    while (!state_.is_feasible() && !allowance.is_spent() && mend_greedily(random)) continue;
    if (!state_.is_feasible()) run(true, allowance, random);
}

void Tabu::run(bool until_feasible, Allowance& allowance, Random& random) {
    prepare();
    const double usual_price = price_;
    const auto choices = static_cast<double>(model_.loose.size() + model_.groups.size());
    const double typical_tenure = until_feasible ? 3 : 3 + choices * 0.15 * std::pow(0.05, random.fraction());
    const auto tenures = static_cast<uint64_t>(1 + std::min(2 * typical_tenure, choices / 2));
    for (; !allowance.is_spent() && !(until_feasible && state_.is_feasible()); ++now_) {
        state_.work += 40;
        const bool is_focused = until_feasible && model_.size > largest_size_always_scanned;
        const Move move = is_focused ? best_move_in_violated_rows(random) : best_move(random);
        if (const int j = move.step.variable; j >= 0) {
            const int64_t tenure = 1 + random.below(tenures);
            if (model_.group_of[j] >= 0) take({state_.chosen(model_.group_of[j]), -1}, tenure);
            take(move.step, tenure);
            state_.note_if_best();
        }
        price_ = std::clamp(state_.is_feasible() ? price_ / price_step : price_ * price_step, usual_price / price_range,
                            usual_price * price_range);
        // Rows that stay violated where no step helps weigh more from then on.
        if (move.score < 0) continue;
        for (const int row : state_.violated_rows()) {
            const double gain = until_feasible ? 1 : 0.05;
            weights_[row] += gain;
            add_penalties(row, state_.activity(row), gain);
        }
    }
}

}  // namespace zconvex::search
