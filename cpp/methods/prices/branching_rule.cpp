#include "methods/prices/branching_rule.hpp"

#include <utility>

namespace zconvex::prices {

namespace {

constexpr double whole_within = 1e-6;
constexpr double reliable_count = 2;
constexpr int most_trials_without_gain = 6;
constexpr int64_t steps_of_a_trial = 15;
// A split on a row leaves its variables as fractional as they were, so it must promise more.
constexpr double weight_of_a_row = 0.25;

double distance(const Split& split, double value) {
    return split.side == 0 ? value - split.last : split.last + 1 - value;
}

}  // namespace

std::optional<double> BranchingRule::fractional_value(const Simplex& simplex, int k) const {
    if (program_.is_real(k)) return std::nullopt;
    const double value = simplex.value(k);
    const double part = value - std::floor(value);
    const bool is_inside = simplex.box().lower[k] < value && value < simplex.box().upper[k];
    if (is_inside && std::min(part, 1 - part) > whole_within * program_.scale[k]) return value;
    return std::nullopt;
}

void BranchingRule::learn(const Split& split, double value, double gain) {
    const double length = distance(split, value);
    if (length > 0 && length < 1 && std::isfinite(gain)) {
        pseudocosts_.record(program_.source[split.coordinate], split.side,
                            std::max(gain, 0.0) / std::max(length, 0.01));
    }
}

std::optional<BranchingRule::Choice> BranchingRule::for_a_proof(Node& node, double limit) {
    Simplex& simplex = node.simplex();
    const double objective = simplex.objective();
    const double gap = std::max(limit - objective, 1e-100);
    const auto score = [&](int k, const std::array<double, 2>& gains) {
        const auto share = [gap](double gain) { return std::min(gain / gap, 1.0) + 1e-6; };
        return share(gains[0]) * share(gains[1]) * (k < program_.n ? 1 : weight_of_a_row);
    };
    candidates_.clear();
    for (const int k : simplex.basics()) {
        const std::optional<double> value = fractional_value(simplex, k);
        if (!value) continue;
        const double part = *value - std::floor(*value);
        const int source = program_.source[k];
        const std::array gains{part * pseudocosts_.rate(source, 0), (1 - part) * pseudocosts_.rate(source, 1)};
        candidates_.push_back({k, *value, gains, score(k, gains)});
    }
    if (candidates_.empty()) return std::nullopt;
    std::ranges::sort(candidates_, [](const Candidate& a, const Candidate& b) {
        return a.score != b.score ? a.score > b.score : a.coordinate < b.coordinate;
    });
    const Candidate* best = nullptr;
    int trials_without_gain = 0;
    bool is_saved = false;
    for (Candidate& candidate : candidates_) {
        const int k = candidate.coordinate;
        if (pseudocosts_.count(program_.source[k]) < reliable_count && candidates_.size() > 1) {
            if (++trials_without_gain > most_trials_without_gain) continue;
            if (!std::exchange(is_saved, true)) simplex.save(saved_);
            for (const int side : {0, 1}) {
                const Split split{k, std::floor(candidate.value), side};
                split.apply(simplex);
                const bool is_pruned = node.is_pruned_within(steps_of_a_trial, limit);
                candidate.gains[side] = std::min(simplex.objective() - objective, 2 * gap);
                simplex.restore(saved_);
                learn(split, candidate.value, candidate.gains[side]);
                if (is_pruned) return Choice{split.other(), candidate.value, true};
            }
            candidate.score = score(k, candidate.gains);
        }
        if (best == nullptr || candidate.score > best->score) {
            best = &candidate;
            trials_without_gain = 0;
        }
    }
    return Choice{{best->coordinate, std::floor(best->value), best->gains[0] <= best->gains[1] ? 0 : 1}, best->value};
}

std::optional<BranchingRule::Choice> BranchingRule::for_a_point(const Node& node, double wanted_distance) const {
    std::optional<Choice> best;
    double least = HUGE_VAL;
    for (const int j : node.simplex().basics()) {
        const std::optional<double> value = j < program_.n ? fractional_value(node.simplex(), j) : std::nullopt;
        if (!value) continue;
        const double last = std::floor(*value);
        const Split split{j, last, *value - last < 0.5 ? 0 : 1};
        // A variable that stands in many rows is settled first, while the others can still make way.
        const double misfit = std::abs(distance(split, *value) - wanted_distance) + 0.1;
        const double score = misfit / static_cast<double>(1 + program_.columns[j].size());
        if (score < least) {
            least = score;
            best = Choice{split, *value};
        }
    }
    return best;
}

std::optional<BranchingRule::Choice> BranchingRule::any(const Node& node) const {
    const Simplex& simplex = node.simplex();
    const Box& box = simplex.box();
    // Costs first: once they are fixed, the bound is the cost itself.
    int best = -1;
    double best_score = 0;
    for (int j = 0; j < program_.n; ++j) {
        const double width = box.upper[j] - box.lower[j];
        const double score = width * (program_.curves[j].is_zero() ? 1e-9 : 1);
        if (score > best_score && !program_.is_real(j)) {
            best = j;
            best_score = score;
        }
    }
    if (best < 0) return std::nullopt;
    const double value = std::round(simplex.value(best));
    const double t = std::isfinite(value) ? std::clamp(value, box.lower[best], box.upper[best]) : box.lower[best];
    const bool cuts_above = box.upper[best] - t >= t - box.lower[best];
    return Choice{{best, cuts_above ? t : t - 1, cuts_above ? 0 : 1}, t};
}

}  // namespace zconvex::prices
