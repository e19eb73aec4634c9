#include "methods/search/program_landscape.hpp"

#include <array>

#include "methods/search/annealing.hpp"
#include "methods/search/pricing.hpp"
#include "methods/search/recombination.hpp"
#include "methods/search/tabu.hpp"

namespace zconvex::search {
namespace {

constexpr int largest_size_for_tabu = 3000;
// A walk is by annealing from one of these heats, by tabu search, or by prices.
constexpr std::array<double, 3> relative_temperatures{1, 0.7, 0.4};
constexpr size_t tabu_walk = relative_temperatures.size(), price_walk = tabu_walk + 1, kind_count = price_walk + 1;

class ProgramLandscape final : public Landscape {
public:
    ProgramLandscape(const Model& model, int64_t start)
        : model_(model),
          start_(start),
          is_partitioning_(is_partitioning(model)),
          state_(model),
          chain_(state_),
          annealing_(state_, chain_),
          tabu_(state_),
          recombination_(state_, chain_) {
        state_.reset(model.start);
        if (state_.is_feasible()) feasible_point_ = model.start;
    }

    // Walks grow from start to start, and are by turns short and long. Rows make each move dearer.
    int64_t walk_length() const override {
        if (is_partitioning_) return std::max<int64_t>(100, pricing_work(model_) / model_.work_per_iteration());
        const auto column_length = static_cast<int64_t>(model_.rows.entries.size()) / model_.size;
        return (start_ % 2 == 0 ? 25 : 80) * (1 + start_) * (1 + std::min<int64_t>(column_length, 20));
    }

    Point fresh_point(Random& random) override {
        parents_.clear();
        Point point = model_.start;
        if (fresh_points_++ == 0 && start_ % 2 == 0) return point;
        if (!model_.is_narrow && !feasible_point_.empty()) {
            point = feasible_point_;
            perturb(point, model_.size, random);
            return point;
        }
        for (const int j : model_.loose) {
            const int64_t least = std::max(model_.lower[j], point[j] - 16),
                          most = std::min(model_.upper[j], point[j] + 16);
            point[j] = least + random.below(most - least + 1);
        }
        for (const auto& group : model_.groups) choose(point, random.choice(group));
        return point;
    }

    Point cross(const Point& first, const Point& second, Random& random) override {
        parents_.clear();
        for (const Point* parent : {&second, &first}) {
            state_.reset(*parent);
            parents_.push_back(state_.best());
        }
        const bool is_far = model_.is_mirrored && 2 * differences(first, second) > model_.size;
        recombination_.cross(is_far ? mirrored(second) : second, random);
        return state_.x();
    }

    void perturb(Point& point, int64_t count, Random& random) override {
        state_.reset(point);
        if (state_.is_feasible()) {
            annealing_.scramble(count, random);
            point = state_.x();
            return;
        }
        for (; count > 0; --count) {
            const auto j = static_cast<int>(random.below(model_.size));
            if (model_.group_of[j] >= 0) {
                choose(point, j);
            } else {
                point[j] = std::clamp(point[j] + (random.coin() ? 1 : -1), model_.lower[j], model_.upper[j]);
            }
        }
    }

    int64_t distance(const Point& first, const Point& second) const override {
        const int64_t count = differences(first, second);
        return model_.is_mirrored ? std::min(count, model_.size - count) : count;
    }

    Candidate walk(Point point, int64_t iterations, Random& random, const ShouldStop& should_stop) override {
        const int64_t work =
            std::min(iterations, INT64_MAX / 4 / model_.work_per_iteration()) * model_.work_per_iteration();
        const Allowance allowance(state_, work, should_stop);
        state_.reset(point);
        const size_t kind = is_partitioning_ && !state_.is_feasible() ? price_walk : kind_of_walk(random);
        if (kind == price_walk) {
            const Candidate before = state_.best();
            state_.reset(point_by_prices(state_, random, should_stop));
            if (before.is_feasible() && !state_.is_feasible()) state_.reset(before.point);
        }
        if (!state_.is_feasible() && !make_feasible(allowance, random)) return settled();
        if (kind == tabu_walk) {
            tabu_.improve(allowance, random);
        } else if (kind == price_walk) {
            annealing_.descend(allowance, random);
        } else {
            annealing_.run(relative_temperatures[kind], allowance, random);
        }
        Candidate end = settled();
        if (feasible_point_.empty()) feasible_point_ = end.point;
        if (parents_.empty()) return end;
        const auto is_new_beside = [&](const Candidate& parent) { return distance(end.point, parent.point) > 0; };
        ++tries_[kind];
        wins_[kind] += is_new_beside(parents_[0]) && is_new_beside(parents_[1]) &&
                       !(parents_[0].beats(end) && parents_[1].beats(end));
        for (const Candidate& parent : parents_) {
            recombination_.merge(parent.point);
            if (model_.is_mirrored) recombination_.merge(mirrored(parent.point));
        }
        return state_.best().beats(end) ? settled() : end;
    }

private:
    static int64_t differences(const Point& first, const Point& second) {
        int64_t count = 0;
        for (size_t j = 0; j < first.size(); ++j) count += first[j] != second[j];
        return count;
    }

    void choose(Point& point, int variable) const {
        for (const int j : model_.groups[model_.group_of[variable]]) point[j] = j == variable;
    }

    // Goes to the best point, and computes its cost afresh, free of the walk's rounding errors.
    Candidate settled() {
        state_.reset(Point(state_.best().point));
        return state_.best();
    }

    bool make_feasible(const Allowance& allowance, Random& random) {
        tabu_.reach_feasibility(allowance.part(feasible_point_.empty() ? 1 : 0.3), random);
        if (state_.is_feasible() || feasible_point_.empty()) return state_.is_feasible();
        Point point = feasible_point_;
        perturb(point, model_.size / 4, random);
        state_.reset(point);
        return true;
    }

    // Each kind is drawn in proportion to how often it has given a new point as good as a parent.
    size_t kind_of_walk(Random& random) const {
        const bool tabu_fits = model_.is_narrow && model_.curves.empty() && model_.size <= largest_size_for_tabu;
        if (parents_.empty() && is_partitioning_ && random.coin()) return price_walk;
        if (parents_.empty()) return tabu_fits && random.below(3) == 0 ? tabu_walk : random.below(2);
        std::array<double, kind_count> reach{};
        double total = 0;
        for (size_t kind = 0; kind < kind_count; ++kind) {
            const bool fits = kind == tabu_walk ? tabu_fits : kind != price_walk || is_partitioning_;
            reach[kind] = total += fits ? (wins_[kind] + 1.0) / (tries_[kind] + 2.0) : 0;
        }
        const double drawn = total * random.fraction();
        return std::find_if(reach.begin(), reach.end(), [drawn](double end) { return drawn < end; }) - reach.begin();
    }

    const Model& model_;
    int64_t start_, fresh_points_ = 0;
    bool is_partitioning_;
    State state_;
    Chain chain_;
    Annealing annealing_;
    Tabu tabu_;
    Recombination recombination_;
    Point feasible_point_;
    std::vector<Candidate> parents_;  // Of the point that the next walk begins at.
    std::array<int, kind_count> tries_{}, wins_{};
};

}  // namespace

LandscapeMaker program_landscapes(const Model& model) {
    return [&model](int64_t start) { return std::make_unique<ProgramLandscape>(model, start); };
}

}  // namespace zconvex::search
