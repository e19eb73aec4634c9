#include "methods/tangents/branching_rule.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr int reliable_count = 4;
constexpr int trials_without_gain = 8;
constexpr int64_t steps_of_a_trial = 100;
constexpr int64_t free_work_on_trials = 100'000'000;

double distance_on_way(double value, int way) {
    return way == 0 ? value - std::floor(value) : std::ceil(value) - value;
}

}  // namespace

void BranchingRule::learn(int variable, int way, double distance, double gain) {
    if (!std::isfinite(gain) || distance < 1e-4) return;
    for (Record* record : {&records_[variable], &all_}) {
        record->sums[way] += std::max(gain, 0.0) / distance;
        ++record->counts[way];
    }
}

double BranchingRule::expected_gain(int variable, int way, double distance) const {
    const Record& record = records_[variable].counts[way] > 0 ? records_[variable] : all_;
    return distance * (record.counts[way] > 0 ? record.sums[way] / record.counts[way] : 1);
}

BranchingRule::Choice BranchingRule::choose(Relaxation& relaxation, const std::vector<int>& fractional, double cutoff) {
    const double objective = relaxation.objective();
    const double mean = (expected_gain(fractional[0], 0, 1) + expected_gain(fractional[0], 1, 1)) / 2;
    const double hair = 1e-6 * std::min(cutoff - objective, std::max(mean, 1e-6 * std::abs(objective))) + 1e-100;
    const auto score = [hair](const Choice& x) { return std::max(x.gains[0], hair) * std::max(x.gains[1], hair); };
    std::vector<Choice> choices;
    choices.reserve(fractional.size());
    for (const int j : fractional) {
        const double value = relaxation.value(j);
        choices.push_back(
            {j,
             value,
             {expected_gain(j, 0, distance_on_way(value, 0)), expected_gain(j, 1, distance_on_way(value, 1))}});
    }
    std::ranges::stable_sort(choices, std::greater{}, score);

    const bool has_time = work_on_trials_ < free_work_on_trials + relaxation.work() / 2;
    const int64_t work_before = relaxation.work();
    const Choice* best = nullptr;
    bool is_saved = false;
    int idle_trials = 0;
    for (Choice& choice : choices) {
        const int j = choice.variable;
        const int count = std::min(records_[j].counts[0], records_[j].counts[1]);
        const bool is_tried = count < (has_time ? reliable_count : 0) && choices.size() > 1;
        if (is_tried && !std::exchange(is_saved, true)) relaxation.save(saved_);
        for (int way = 0; is_tried && way < 2 && choice.closed_way < 0; ++way) {
            const double below = std::floor(choice.value);
            relaxation.restrict(j, way == 0 ? relaxation.lower(j) : below + 1, way == 0 ? below : relaxation.upper(j));
            const double reached = relaxation.try_briefly(cutoff, steps_of_a_trial);
            relaxation.restore(saved_);
            choice.gains[way] = std::min(reached, cutoff) - objective;
            learn(j, way, distance_on_way(choice.value, way), choice.gains[way]);
            if (reached < infinity) continue;
            choice.closed_way = way;
            choice.closed_bound = relaxation.bound();
        }
        if (best == nullptr || choice.closed_way >= 0 || score(choice) > score(*best)) {
            best = &choice;
            idle_trials = 0;
        } else if (is_tried) {
            ++idle_trials;
        }
        if (choice.closed_way >= 0 || idle_trials == trials_without_gain) break;
    }
    work_on_trials_ += relaxation.work() - work_before;
    return *best;
}

}  // namespace zconvex::tangents
