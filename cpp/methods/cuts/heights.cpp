#include "methods/cuts/heights.hpp"

#include <numeric>

#include "methods/cuts/descent.hpp"
#include "methods/cuts/feasible_heights.hpp"
#include "methods/cuts/ray.hpp"
#include "methods/cuts/slopes.hpp"

namespace zconvex::cuts {

namespace {

constexpr int64_t growth = 4;
constexpr int most_rounded_restarts = 100;
// A grain that is finer by so much shows slopes that the longer steps have not seen.
constexpr double telling_refinement = 0x1p-20;

// Steps grow until no set gains, and are then halved down to 1. That is done in doubles, and then proved or mended in
// exact arithmetic, from the same flow.
class StepScaling {
public:
    StepScaling(const Network& network, const Adjacency& graph, const ArcCosts& costs, Levelling& result,
                StopPoller& poller)
        : network_(network), graph_(graph), costs_(costs), result_(result), poller_(poller), factor_(costs) {}

    NetworkEnding run(bool may_be_endless) {
        int64_t bits = 0;
        for (const Integer& height : result_.heights) bits = std::max(bits, height.bit_length());
        most_bits_ = may_be_endless ? bits + endless_bits : INT64_MAX;
        const std::optional<std::vector<double>> prices = approach();
        return prices ? prove(*prices) : NetworkEnding::no_minimum;
    }

private:
    Integer first_step() const {
        Integer step = 1;
        for (size_t arc = 0; arc < costs_.size(); ++arc) {
            step = std::max(step, costs_.telling_step(arc, tension(network_.arcs[arc], result_.heights)));
        }
        return step;
    }

    // Makes the phase of this step, and sets the next, or 0 after the last. Returns whether anything has moved.
    template <class Slopes>
    bool advance(Descent<Slopes>& descent, Integer& step, bool& is_growing) {
        // After a phase of twice the length, no node is farther from an optimum than this.
        const int64_t most_moves = is_growing ? 1 : 2 * network_.nodes;
        const int64_t before = descent.cuts();
        const int64_t moves = descent.phase(step, most_moves);
        result_.cuts += descent.cuts() - before;
        is_growing = moves == most_moves;
        step = is_growing ? step * growth : step / 2;
        return moves > 0;
    }

    // Returns the prices that it ends with, or none if a callable falls for ever.
    std::optional<std::vector<double>> approach() {
        RoundedSlopes slopes(costs_, factor_);
        Descent descent(network_, graph_, slopes, result_.heights, poller_);
        Integer step = first_step();
        int restarts = 0;
        double grain = 0;
        for (bool is_growing = true; step.sign() > 0 && restarts < most_rounded_restarts;) {
            if (step.bit_length() > most_bits_) return std::nullopt;
            if (step.bit_length() > most_rounded_bits) break;
            const bool was_growing = is_growing;
            advance(descent, step, is_growing);
            if (slopes.grain() < telling_refinement * grain && !was_growing) is_growing = true;
            if (is_growing || was_growing) grain = slopes.grain();
            if (is_growing && !was_growing) {
                ++restarts;
                step = std::max(step, Integer(1));
            }
        }
        return descent.prices();
    }

    NetworkEnding prove(const std::vector<double>& prices) {
        ExactSlopes slopes(costs_, factor_);
        Descent descent(network_, graph_, slopes, result_.heights, poller_);
        descent.start_from([&](int arc) { return Exact{in_lowest_terms(exactly(prices[arc]))}; });
        Integer step = first_step();
        for (bool is_growing = true; step.sign() > 0;) {
            if (step.bit_length() > most_bits_) return NetworkEnding::no_minimum;
            // Only a phase of unit steps in which nothing moves is taken for a proof.
            if (advance(descent, step, is_growing) && step.sign() == 0) step = 1;
        }
        for (const Exact& price : descent.prices()) result_.prices.push_back(price.value / Fraction{factor_.value});
        for (size_t arc = 0; arc < costs_.size() && !factor_.makes_all_whole; ++arc) {
            poller_.spend(1);
            const Integer t = tension(network_.arcs[arc], result_.heights);
            if (is_beyond_doubles(costs_, arc, t, result_.prices[arc])) return NetworkEnding::imprecise;
        }
        return NetworkEnding::optimal;
    }

    const Network& network_;
    const Adjacency& graph_;
    const ArcCosts& costs_;
    Levelling& result_;
    StopPoller& poller_;
    CommonFactor factor_;
    int64_t most_bits_ = 0;
};

NetworkEnding solve(const Network& network, const ArcCosts& costs, Levelling& result, StopPoller& poller) {
    if (result.heights.empty()) {
        Feasibility found = feasible_heights(network, costs, poller);
        result.heights = std::move(found.heights);
        result.cycle = std::move(found.cycle);
        if (result.heights.empty()) return NetworkEnding::infeasible;
    }
    std::vector<int> rows(costs.size() - (network.nodes - 1));
    std::iota(rows.begin(), rows.end(), network.nodes - 1);
    const Adjacency graph(network, rows);
    const FarWays far(costs);
    Ray ray = find_ray(network, graph, far.ways, poller);
    result.ray = std::move(ray.direction);
    if (!result.ray.empty()) return ray.is_unbounded ? NetworkEnding::unbounded : NetworkEnding::no_minimum;
    const Heights near = far.has_callables ? result.heights : Heights();
    const NetworkEnding ending = StepScaling(network, graph, costs, result, poller).run(far.has_callables);
    if (ending == NetworkEnding::no_minimum) result.heights = near;
    return ending;
}

}  // namespace

void find_cheapest(const Network& network, const ArcCosts& costs, Levelling& result, StopPoller& poller) {
    try {
        result.ending = solve(network, costs, result, poller);
    } catch (const Stopped&) {
        result.ending = NetworkEnding::stopped;
    }
}

}  // namespace zconvex::cuts
