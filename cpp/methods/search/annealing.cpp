#include "methods/search/annealing.hpp"

#include <array>
#include <cmath>

namespace zconvex::search {
namespace {

constexpr int moves_per_temperature = 64;
constexpr size_t sample_count = 300;
constexpr int margin_bits = 12;

// Quantiles of the exponential distribution, which Metropolis's rule draws its margins from.
const std::array<float, 1 << margin_bits>& margins() {
    static const auto table = [] {
        std::array<float, 1 << margin_bits> values{};
        for (size_t k = 0; k < values.size(); ++k) {
            values[k] = static_cast<float>(-std::log((static_cast<double>(k) + 0.5) / values.size()));
        }
        return values;
    }();
    return table;
}

}  // namespace

bool Annealing::propose(int variable, Random& random) {
    state_.work += 10;
    if (model_.bonds.size() > 0 && !model_.bonds[variable].empty() && random.coin())
        return chain_.from_cluster(variable, random);
    if (model_.directions.size() > 0 && random.coin()) return chain_.from_direction(random);
    return chain_.from_variable(variable, random);
}

void Annealing::sweep(double temperature, int count, Random& random) {
    const auto& margin_table = margins();
    const bool has_directions = model_.directions.size() > 0;
    for (; count > 0; --count) {
        const int j = next_variable_;
        next_variable_ = j + 1 == model_.size ? 0 : j + 1;
        const uint64_t bits = random.next();
        const double margin = temperature * margin_table[bits >> (64 - margin_bits)];
        // Were every level move taken, sweeps in a fixed order would carry some patterns along for ever.
        const auto is_taken = [&](double change) { return change <= margin && (change != 0 || (bits & 7) != 0); };
        const int group = model_.group_of[j];
        const int dropped = group < 0 ? j : state_.chosen(group);
        const bool tries_cluster = model_.bonds.size() > 0 && (bits & 0x38) == 0;
        const bool needs_chain = has_directions || tries_cluster || model_.upper[j] - model_.lower[j] != 1 ||
                                 !model_.columns[j].empty() || !model_.columns[dropped].empty();
        if (needs_chain) {
            if (propose(j, random) && is_taken(chain_.change())) {
                state_.note_if_best();
                chain_.commit();
            }
            chain_.discard();
            continue;
        }
        state_.work += 5;
        const Step step{j, state_.x()[j] == model_.lower[j] ? 1 : -1};
        if (group >= 0 && dropped == j) continue;
        if (!is_taken(state_.change(step) + (group < 0 ? 0 : state_.change({dropped, -1})))) continue;
        state_.note_if_best();
        if (group >= 0) state_.settle({dropped, -1}, 0);
        state_.settle(step, 0);
    }
    state_.note_if_best();
}

void Annealing::descend(Allowance allowance, Random& random) {
    const int64_t patience = model_.rows.size() == 0 && model_.is_narrow ? 2 * model_.size : 4 * model_.size + 200;
    for (int64_t idle = 0; idle < patience && !allowance.is_spent();) {
        const double before = state_.cost();
        sweep(0, moves_per_temperature, random);
        idle = state_.cost() < before ? 0 : idle + moves_per_temperature;
    }
}

// The temperatures come from the rises in cost that moves from a local minimum meet.
void Annealing::calibrate(Allowance allowance, Random& random) {
    descend(allowance.part(0.7), random);
    std::vector<double> rises;
    for (size_t tries = 0; tries < 20 * sample_count && rises.size() < sample_count && !allowance.is_spent(); ++tries) {
        if (propose(static_cast<int>(random.below(model_.size)), random)) {
            const double rise = std::abs(chain_.change());
            if (rise > 1e-13 * std::abs(state_.cost())) rises.push_back(rise);
        }
        chain_.discard();
    }
    if (rises.empty()) return;
    std::sort(rises.begin(), rises.end());
    hot_ = 0.4 * rises[rises.size() / 2];
    cold_ = std::min(0.1 * hot_, 0.15 * rises[rises.size() / 50]);
}

void Annealing::run(double heat, Allowance allowance, Random& random) {
    if (hot_ == 0) calibrate(allowance.part(0.5), random);
    if (hot_ > 0) {
        const double span = heat * std::log(hot_ / cold_);
        for (Allowance cooling = allowance.part(0.9); !cooling.is_spent();) {
            sweep(cold_ * std::exp(span * (1 - cooling.share_spent())), moves_per_temperature, random);
        }
    }
    descend(allowance, random);
}

void Annealing::scramble(int64_t count, Random& random) {
    for (int64_t tries = 10 * count + 20; count > 0 && tries > 0; --tries) {
        if (propose(static_cast<int>(random.below(model_.size)), random)) {
            count -= static_cast<int64_t>(chain_.length());
            chain_.commit();
        }
        chain_.discard();
    }
}

}  // namespace zconvex::search
