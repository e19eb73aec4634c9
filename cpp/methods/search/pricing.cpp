#include "methods/search/pricing.hpp"

#include <cmath>

namespace zconvex::search {
namespace {

constexpr int most_sweeps = 2500, usual_sweeps = 1200;
constexpr double first_share = 0.02, share_step = 1e-4;

int64_t entry_count(const Model& model) {
    return std::ssize(model.rows.entries) + model.size - std::ssize(model.loose);
}

// A row or a group.
struct Count {
    std::vector<int> variables;
    int64_t least, most;
    std::vector<double> prices;  // What it takes off each variable's cost.

    bool is_met(const std::vector<double>& reduced) const {
        const auto count = std::count_if(variables.begin(), variables.end(), [&](int j) { return reduced[j] < 0; });
        return least <= count && count <= most;
    }

    // The last cost to be taken and the first to be left. Where the count is free to change, 0 stands in.
    std::pair<double, double> margin(std::vector<double>& sorted) const {
        double last = infinity, next = infinity;
        if (least == 1 && most == 1) {
            for (const double cost : prices) {
                next = std::min(next, std::max(last, cost));
                last = std::min(last, cost);
            }
            return {last, next == infinity ? last + 1 : next};
        }
        sorted = prices;
        const int64_t negative = std::count_if(sorted.begin(), sorted.end(), [](double cost) { return cost < 0; });
        const int64_t taken = std::clamp<int64_t>(std::min(std::max(negative, least), most), 0, std::ssize(sorted));
        const auto border = sorted.begin() + taken;
        std::nth_element(sorted.begin(), border, sorted.end());
        last = taken > 0 ? *std::max_element(sorted.begin(), border) : *border - 1;
        next = border != sorted.end() ? *border : last + 1;
        return {taken < most ? std::max(last, 0.0) : last, taken > least ? std::min(next, 0.0) : next};
    }

    void reprice(std::vector<double>& reduced, double share, double least_push, std::vector<double>& scratch) {
        // For the moment `prices` holds the reduced costs without this row.
        for (size_t k = 0; k < variables.size(); ++k) prices[k] += reduced[variables[k]];
        const auto [last, next] = margin(scratch);
        const double middle = (last + next) / 2, push = share / (1 - share) * (next - last) + least_push;
        for (size_t k = 0; k < variables.size(); ++k) {
            const double price = prices[k] < middle ? middle + push : middle - push;
            reduced[variables[k]] = prices[k] - price;
            prices[k] = price;
        }
    }
};

std::vector<Count> counts_of(const Model& model) {
    std::vector<Count> counts;
    counts.reserve(model.groups.size() + model.rows.size());
    for (const auto& group : model.groups) counts.push_back({group, 1, 1, {}});
    for (int row = 0; row < model.rows.size(); ++row) {
        counts.push_back({{}, model.row_lower[row], model.row_upper[row], {}});
        for (const auto& entry : model.rows[row]) counts.back().variables.push_back(entry.index);
    }
    for (Count& count : counts) count.prices.resize(count.variables.size());
    return counts;
}

// Scaled to a mean of 1, and a little blurred, in favour of the present point if that is feasible.
std::vector<double> blurred_costs(const State& state, Random& random) {
    const Model& model = state.model;
    std::vector<double> costs(model.size);
    double sum = 0;
    for (int j = 0; j < model.size; ++j) {
        costs[j] = state.is_feasible()
                       ? state.gradient()[j] + model.square[j] * static_cast<double>(1 - 2 * state.x()[j])
                       : model.slope[j] + model.square[j];
        sum += std::abs(costs[j]);
    }
    const double favour = state.is_feasible() ? 0.05 * random.fraction() : 0;
    for (int j = 0; j < model.size; ++j) {
        costs[j] = sum > 0 ? costs[j] * model.size / sum + 1e-4 * random.fraction() : random.fraction();
        costs[j] -= favour * static_cast<double>(state.x()[j]);
    }
    return costs;
}

}  // namespace

bool is_partitioning(const Model& model) {
    const auto all = [](const auto& values, const auto& test) {
        return std::all_of(values.begin(), values.end(), test);
    };
    for (int row = 0; row < model.rows.size(); ++row) {
        if (model.rows[row].empty()) return false;
    }
    return model.curves.empty() && entry_count(model) > 2 * int64_t{model.size} &&
           all(model.lower, [](int64_t bound) { return bound == 0; }) &&
           all(model.upper, [](int64_t bound) { return bound == 1; }) &&
           all(model.rows.entries, [](const Entry<int64_t>& entry) { return entry.value == 1; }) &&
           !all(model.row_lower, [](int64_t limit) { return limit <= 0; });
}

int64_t pricing_work(const Model& model) { return 6 * usual_sweeps * entry_count(model); }

Point point_by_prices(State& state, Random& random, const ShouldStop& should_stop) {
    const Model& model = state.model;
    std::vector<Count> counts = counts_of(model);
    std::vector<double> reduced = blurred_costs(state, random), scratch;
    const double least_push = 1e-3 * std::pow(10, random.fraction());
    const auto is_met = [&](const Count& count) { return count.is_met(reduced); };
    for (int sweep = 0; sweep < most_sweeps && !should_stop(); ++sweep) {
        random.shuffle(counts);
        for (Count& count : counts) count.reprice(reduced, first_share + share_step * sweep, least_push, scratch);
        state.work += pricing_work(model) / usual_sweeps;
        if (std::all_of(counts.begin(), counts.end(), is_met)) break;
    }
    Point point(model.size);
    for (const int j : model.loose) point[j] = reduced[j] < 0;
    for (const auto& group : model.groups) {
        point[*std::min_element(group.begin(), group.end(), [&](int i, int j) { return reduced[i] < reduced[j]; })] = 1;
    }
    return point;
}

}  // namespace zconvex::search
