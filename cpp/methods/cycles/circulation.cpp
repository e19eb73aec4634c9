#include "methods/cycles/circulation.hpp"

#include <algorithm>
#include <utility>

#include "canonical/builder.hpp"
#include "methods/cycles/pricing.hpp"
#include "methods/cycles/relaxation.hpp"
#include "methods/cycles/scaling.hpp"
#include "methods/shared/far_ways.hpp"

namespace zconvex::cycles {

namespace {

constexpr int most_price_resets = 100;
constexpr int most_exact_passes = 20;
constexpr int passes_before_all_arcs = 3;

// What is known of flows that lie near the optimum: prices, and a step about as long as the distance.
struct Start {
    std::vector<double> prices;
    Integer step;
};

// Finds the optimum in doubles, and then proves or mends it in exact arithmetic, on the few arcs that are in doubt.
class Minimization {
public:
    Minimization(const Network& network, const ArcCosts& costs, Circulation& result, StopPoller& poller)
        : network_(network), costs_(costs), result_(result), poller_(poller), arcs_(costs.movable()), factor_(costs) {
        for (const int arc : arcs_) start_bits_ = std::max(start_bits_, result.flows[arc].bit_length());
    }

    NetworkEnding run(bool may_be_endless, const std::optional<Start>& start = {}) {
        most_bits_ = may_be_endless ? start_bits_ + endless_bits : INT64_MAX;
        if (!approach(start) && may_be_endless) return NetworkEnding::no_minimum;
        return prove();
    }

private:
    // Steps double until no cycle is negative, and are then halved down to 1. False if they outgrow `most_bits`.
    template <class Pricing, class Reset>
    bool run_phases(Scaling<Pricing>& scaling, Integer step, int64_t most_bits, const Reset& resets_prices) {
        for (bool is_growing = true; step.sign() > 0;) {
            if (step.bit_length() > most_bits) return false;
            ++result_.phases;
            is_growing = !scaling.phase(step) && is_growing;
            if (resets_prices()) {
                is_growing = true;
            } else {
                step = is_growing ? step * 2 : step / 2;
            }
        }
        return true;
    }

    bool approach(const std::optional<Start>& start) {
        Scaling scaling(network_, arcs_, costs_, RoundedPricing{factor_.value.to_double()}, result_.flows, poller_);
        int resets = 0;
        // Prices left from a far start, where slopes were huge, would drown the slopes that matter now.
        const auto resets_prices = [&] {
            const double needed = -1e3 * network_.nodes * scaling.lowest_slope();
            const auto is_drowning = [&](double price) { return !(std::abs(price) <= needed); };
            if (resets == most_price_resets || std::ranges::none_of(scaling.prices(), is_drowning)) return false;
            ++resets;
            std::ranges::fill(scaling.prices(), 0);
            return true;
        };
        Integer step = pow(Integer(2), std::max<int64_t>(start_bits_ - 1, 0));
        for (const int arc : arcs_) step = std::max(step, costs_.telling_step(arc, result_.flows[arc]));
        if (start) {
            step = start->step;
            const double factor = factor_.value.to_double();
            std::ranges::transform(start->prices, scaling.prices().begin(),
                                   [factor](double price) { return factor * price; });
        }
        const bool has_ended = run_phases(scaling, step, std::min(most_bits_, most_rounded_bits), resets_prices);
        for (const double price : scaling.prices()) {
            prices_.push_back(exactly(!std::isfinite(price)     ? 0
                                      : factor_.makes_all_whole ? std::floor(price + 0.5)
                                                                : price));
        }
        return has_ended || start_bits_ + endless_bits > most_rounded_bits;
    }

    NetworkEnding prove() {
        std::vector<int> doubtful;
        std::vector<bool> is_doubtful(costs_.size());
        bool is_proved = false;
        for (int pass = 0; pass < most_exact_passes; ++pass) {
            const std::vector<double> prices = rounded_prices();
            const size_t known = doubtful.size();
            for (const int arc : arcs_) {
                // The first margin is generous, so that small corrections to the prices raise no new doubts.
                if (is_doubtful[arc] ||
                    (pass <= passes_before_all_arcs && is_clear(arc, prices, pass == 0 ? 1e-11 : 1e-13)))
                    continue;
                is_doubtful[arc] = true;
                doubtful.push_back(arc);
            }
            if (is_proved && doubtful.size() == known) {
                const auto is_blind = [&](int arc) {
                    const Fraction price = prices_[network_.arcs[arc].head] - prices_[network_.arcs[arc].tail];
                    return is_beyond_doubles(costs_, arc, result_.flows[arc], price / Fraction{factor_.value});
                };
                return std::ranges::any_of(doubtful, is_blind) ? NetworkEnding::imprecise : NetworkEnding::optimal;
            }
            Scaling scaling(network_, doubtful, costs_, ExactPricing{factor_.value}, result_.flows, poller_);
            scaling.prices() = prices_;
            is_proved = scaling.correct_prices();
            if (!is_proved) {
                scaling.prices() = prices_;
                if (!run_phases(scaling, 1, most_bits_, [] { return false; })) return NetworkEnding::no_minimum;
                is_proved = scaling.correct_prices();
            }
            prices_ = std::move(scaling.prices());
        }
        return NetworkEnding::imprecise;
    }

    // In the costs' own scale.
    std::vector<double> rounded_prices() const {
        std::vector<double> rounded;
        rounded.reserve(prices_.size());
        for (const Fraction& price : prices_) rounded.push_back((price / Fraction{factor_.value}).to_double());
        return rounded;
    }

    // Whether doubles suffice to see that neither way along the arc is a gain.
    bool is_clear(int arc, const std::vector<double>& prices, double margin) const {
        poller_.spend(1);
        const double from = prices[network_.arcs[arc].tail];
        const double to = prices[network_.arcs[arc].head];
        return std::ranges::all_of(std::initializer_list<int>{1, -1}, [&](int direction) {
            if (!costs_.allows(arc, result_.flows[arc] + direction)) return true;
            const Estimate slope = costs_.estimate(arc, result_.flows[arc], direction);
            const double noise = margin * (std::abs(slope.value) + std::abs(from) + std::abs(to)) + 1 / steepest_slope;
            return slope.value - slope.error + direction * (from - to) > noise;
        });
    }

    const Network& network_;
    const ArcCosts& costs_;
    Circulation& result_;
    StopPoller& poller_;
    std::vector<int> arcs_;
    CommonFactor factor_;
    std::vector<Fraction> prices_;
    int64_t start_bits_ = 0;
    int64_t most_bits_ = 0;
};

// Sets the ending and the ray if some cycle of far ways lowers the cost for ever.
bool find_ray(const Network& network, const std::vector<FarWay>& ways, Circulation& result, StopPoller& poller) {
    const std::optional<std::vector<Integer>> slopes = discounted_slopes(ways);
    if (!slopes) return false;
    Network far{network.nodes, {}};
    canonical::Builder builder(ways.size());
    for (size_t i = 0; i < ways.size(); ++i) {
        const auto [tail, head] = network.arcs[ways[i].arc];
        far.arcs.push_back(ways[i].direction > 0 ? Arc{tail, head} : Arc{head, tail});
        builder.restrict(canonical::Builder::variable(i), {0}, {1});
        builder.add_polynomial(canonical::Builder::variable(i), {}, {(*slopes)[i]});
    }
    const ArcCosts costs(std::move(builder).build().program);
    Circulation cycles{.flows = Flows(ways.size()), .ray = {}};
    Minimization(far, costs, cycles, poller).run(false);
    Integer total;
    Flows ray(network.arcs.size());
    for (size_t i = 0; i < ways.size(); ++i) {
        total += cycles.flows[i] * (*slopes)[i];
        ray[ways[i].arc] += cycles.flows[i] * ways[i].direction;
    }
    if (total.sign() == 0) return false;
    result.ending = total < -static_cast<int64_t>(ways.size()) ? NetworkEnding::unbounded : NetworkEnding::no_minimum;
    result.ray = std::move(ray);
    return true;
}

std::optional<Start> move_near_optimum(const Network& network, const ArcCosts& costs, Flows& flows,
                                       StopPoller& poller) {
    std::optional<Guess> guess = guess_by_relaxation(network, costs, poller);
    std::optional<Flows> mended = guess ? feasible_flow(network, costs, guess->flows, poller) : std::nullopt;
    if (!guess || !mended) return std::nullopt;
    flows = std::move(*mended);
    int64_t bits = 1;
    for (size_t arc = 0; arc < flows.size(); ++arc)
        bits = std::max(bits, (flows[arc] - guess->flows[arc]).bit_length());
    return Start{std::move(guess->prices), pow(Integer(2), bits - 1)};
}

}  // namespace

void find_cheapest(const Network& network, const ArcCosts& costs, Circulation& result, StopPoller& poller) {
    try {
        if (result.flows.empty()) {
            std::optional<Flows> found = feasible_flow(network, costs, Flows(costs.size()), poller);
            if (!found) {
                result.ending = NetworkEnding::infeasible;
                return;
            }
            result.flows = std::move(*found);
        }
        const FarWays far(costs);
        if (find_ray(network, far.ways, result, poller)) return;
        const Flows near = far.has_callables ? result.flows : Flows();
        const std::optional<Start> start = move_near_optimum(network, costs, result.flows, poller);
        result.ending = Minimization(network, costs, result, poller).run(far.has_callables, start);
        if (result.ending == NetworkEnding::no_minimum) result.flows = near;
    } catch (const Stopped&) {
        result.ending = NetworkEnding::stopped;
    }
}

}  // namespace zconvex::cycles
