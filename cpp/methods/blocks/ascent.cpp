#include "methods/blocks/ascent.hpp"

namespace zconvex::blocks {

namespace {

constexpr int most_steps = 300;
constexpr int64_t work_of_a_short_search = 200'000;
constexpr double least_share_of_the_promise = 0.05;
// A bundle that promises nothing is asked again with ten times the reach, so often.
constexpr int most_widenings = 3;

std::vector<double> counts_of(const std::vector<Block>& blocks) {
    std::vector<double> counts;
    counts.reserve(blocks.size());
    for (const Block& block : blocks) counts.push_back(block.count());
    return counts;
}

// The median of what a unit step costs, near the origin.
double typical_cost_of(const std::vector<Block>& blocks, double unit) {
    std::vector<double> costs;
    for (const Block& block : blocks) {
        const FloatProgram& program = block.program;
        for (int k = 0; k < program.size(); ++k) {
            const Curve& curve = program.curves[k];
            double cost = 0;
            if (curve.anchor() < program.box.upper[k]) cost += std::abs(curve.slope(curve.anchor()).value);
            if (curve.anchor() > program.box.lower[k]) cost += std::abs(curve.slope(curve.anchor() - 1).value);
            if (cost > 0) costs.push_back(cost);
        }
    }
    const auto middle = costs.begin() + std::ssize(costs) / 2;
    std::ranges::nth_element(costs, middle);
    return costs.empty() ? std::max(unit, 1.0) : *middle;
}

}  // namespace

std::vector<double> use_of(const Block& block, std::span<const double> z, size_t rows) {
    std::vector<double> use(rows);
    for (int j = 0; j < block.own; ++j) {
        for (const auto [i, value] : block.uses[j]) {
            if (std::cmp_less(i, rows)) use[i] += value * z[j];
        }
    }
    return use;
}

std::optional<Estimate> own_cost(Block& block, std::span<const double> z) {
    std::vector<Estimate> charges = std::exchange(block.program.charges, {});
    const std::optional<Estimate> cost = cost_at(block.program, z);
    block.program.charges = std::move(charges);
    return cost;
}

void charge(Block& block, std::span<const double> prices) {
    block.program.charges.resize(block.own);
    for (int j = 0; j < block.own; ++j) {
        EstimateSum sum;
        for (const auto [i, value] : block.uses[j]) {
            if (i < std::ssize(prices)) sum.add(Estimate{prices[i], 0} * value);
        }
        block.program.charges[j] = sum.total();
    }
}

Ascent::Ascent(std::vector<Block>& blocks, std::vector<double> prices, std::vector<double> scales, double unit)
    : blocks_(blocks),
      scales_(std::move(scales)),
      bundle_(counts_of(blocks), prices.size()),
      points_(blocks.size()),
      typical_cost_(typical_cost_of(blocks, unit)),
      tolerance_(std::max(1e-3 * unit, 1e-6 * typical_cost_)),
      trial_(std::move(prices)) {
    for (const Block& block : blocks) copies_ += block.count();
    reach_ = typical_cost_ / copies_;
}

bool Ascent::step(int threads, Stop& stop, Effort& effort) {
    Priced priced{trial_, std::vector<double>(blocks_.size())};
    const auto visit = [&](size_t block) { return minimise(block, priced, stop); };
    if (!for_each_block(blocks_.size(), threads, stop, effort, visit)) return false;
    if (std::ranges::any_of(points_, [](const auto& points) { return points.empty(); })) {
        best_.bound = HUGE_VAL;
        trial_.clear();
        return true;
    }
    const bool is_proved = std::ranges::min(priced.floors) > -HUGE_VAL;
    if (is_proved) {
        EstimateSum sum;
        for (size_t block = 0; block < blocks_.size(); ++block) {
            sum.add(Estimate{priced.floors[block], 0} * blocks_[block].count());
        }
        priced.bound = sum.total().least();
    }
    if ((is_proved || trial_ == centre_) && !std::isfinite(priced.bound)) return false;
    const bool is_new = !centre_.empty() && trial_ != centre_;
    const double gain = is_new ? bundle_.value(trial_) - bundle_.value(centre_) : HUGE_VAL;
    if (is_new) reach_ *= gain > promise_ / 2 ? 4 : gain < -promise_ ? 0.5 : 1;
    if (gain > least_share_of_the_promise * promise_) {
        centre_ = trial_;
        is_centre_proved_ = is_proved;
    }
    if (priced.bound > best_.bound) best_ = std::move(priced);
    ++steps_;
    choose_trial(stop);
    return true;
}

int64_t Ascent::minimise(size_t index, Priced& priced, Stop& stop) {
    Block& block = blocks_[index];
    charge(block, priced.prices);
    const bool has_points = !points_[index].empty();
    const double limit = has_points ? HUGE_VAL : range_of_costs(block.program).second;
    const double margin = 0.1 * tolerance_ / copies_;
    BlockSearch::Aim aim{.limit = limit, .resolution = margin, .margin = margin, .minds_rounding = false};
    const bool is_short = priced.prices != centre_ && has_points;
    if (is_short) aim.most_work = work_of_a_short_search;
    BlockSearch search(block, aim);
    if (has_points) search.offer(points_[index][bundle_.cheapest(index, priced.prices)]);
    const bool has_ended = search.run(stop);
    if (!has_ended && !is_short) return -1;
    priced.floors[index] = has_ended ? search.floor() : -HUGE_VAL;
    for (const Point& point : search.points()) remember(index, point.z);
    if (block.program.size() == 1 && !search.points().empty()) {  // The neighbours give the slopes of its cost.
        const double t = search.points().back().z[0];
        for (const double step : {-1, 1}) remember(index, {t + step});
    }
    return search.work();
}

void Ascent::remember(size_t index, const std::vector<double>& z) {
    Block& block = blocks_[index];
    if (std::ranges::find(points_[index], z) != points_[index].end()) return;
    const std::optional<Estimate> cost = own_cost(block, z);
    if (!cost) return;
    points_[index].push_back(z);
    bundle_.add(index, cost->value, use_of(block, z, scales_.size()));
}

void Ascent::choose_trial(Stop& stop) {
    const double known = bundle_.value(centre_);
    const double first_reach = reach_;
    std::vector<double> reach(scales_.size());
    for (int widenings = 0; widenings <= most_widenings && steps_ < most_steps; ++widenings, reach_ *= 10) {
        for (size_t i = 0; i < reach.size(); ++i) reach[i] = reach_ / (scales_[i] * scales_[i]);
        trial_ = bundle_.best_prices(centre_, reach, typical_cost_, 0.1 * tolerance_, stop);
        promise_ = bundle_.value(trial_) - known;
        if (promise_ > tolerance_ && std::isfinite(promise_)) return;
    }
    reach_ = first_reach;
    promise_ = 0;
    trial_ = is_centre_proved_ ? std::vector<double>() : centre_;
}

}  // namespace zconvex::blocks
