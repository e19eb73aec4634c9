#include "methods/cycles/circulation.hpp"

#include <algorithm>
#include <utility>

#include "canonical/builder.hpp"
#include "methods/cycles/pricing.hpp"
#include "methods/cycles/relaxation.hpp"
#include "methods/cycles/scaling.hpp"

namespace zconvex::cycles {

namespace {

constexpr int64_t endless_bits = 256;  // A callable that still falls this far beyond the start is given up on.
constexpr int64_t most_rounded_bits = 900;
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

    Ending run(bool may_be_endless, const std::optional<Start>& start = {}) {
        most_bits_ = may_be_endless ? start_bits_ + endless_bits : INT64_MAX;
        if (!approach(start) && may_be_endless) return Ending::no_minimum;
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
            if (resets == most_price_resets || std::ranges::none_of(scaling.prices, is_drowning)) return false;
            ++resets;
            std::ranges::fill(scaling.prices, 0);
            return true;
        };
        Integer step = pow(Integer(2), std::max<int64_t>(start_bits_ - 1, 0));
        for (const int arc : arcs_) step = std::max(step, costs_.telling_step(arc, result_.flows[arc]));
        if (start) {
            step = start->step;
            const double factor = factor_.value.to_double();
            std::ranges::transform(start->prices, scaling.prices.begin(),
                                   [factor](double price) { return factor * price; });
        }
        const bool has_ended = run_phases(scaling, step, std::min(most_bits_, most_rounded_bits), resets_prices);
        for (const double price : scaling.prices) {
            prices_.push_back(exactly(!std::isfinite(price)     ? 0
                                      : factor_.makes_all_whole ? std::floor(price + 0.5)
                                                                : price));
        }
        return has_ended || start_bits_ + endless_bits > most_rounded_bits;
    }

    Ending prove() {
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
                const auto is_blind = [&](int arc) { return is_beyond_doubles(arc); };
                return std::ranges::any_of(doubtful, is_blind) ? Ending::imprecise : Ending::optimal;
            }
            Scaling scaling(network_, doubtful, costs_, ExactPricing{factor_.value}, result_.flows, poller_);
            scaling.prices = prices_;
            is_proved = scaling.correct_prices();
            if (!is_proved) {
                scaling.prices = prices_;
                if (!run_phases(scaling, 1, most_bits_, [] { return false; })) return Ending::no_minimum;
                is_proved = scaling.correct_prices();
            }
            prices_ = std::move(scaling.prices);
        }
        return Ending::imprecise;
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

    // Whether an irrational slope was cut off, or was too small to tell from nothing, where that could matter.
    bool is_beyond_doubles(int arc) const {
        const Fraction tension = prices_[network_.arcs[arc].tail] - prices_[network_.arcs[arc].head];
        return std::ranges::any_of(std::initializer_list<int>{1, -1}, [&](int direction) {
            if (!costs_.allows(arc, result_.flows[arc] + direction)) return false;
            Change change = costs_.change(arc, result_.flows[arc], direction);
            if (change.is_exact()) return false;
            const Estimate rounded = change.rounded_part();
            if (!(rounded.value > -steepest_slope)) return true;
            change.add(tension * Fraction{direction, factor_.value});
            return std::abs(rounded.value) + rounded.error < 1 / steepest_slope && change.sign() < 0;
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

// The ways that stay open for ever at a finite slope, as a network of their own with that slope for a cost.
class RecessionNetwork {
public:
    RecessionNetwork(const Network& network, const ArcCosts& costs) : arc_count_(costs.size()) {
        network_.nodes = network.nodes;
        for (size_t arc = 0; arc < costs.size(); ++arc) {
            const auto [tail, head] = network.arcs[arc];
            if (!costs.upper(arc)) add(costs, arc, 1, {tail, head});
            if (!costs.lower(arc)) add(costs, arc, -1, {head, tail});
        }
    }

    bool has_callables() const { return has_callables_; }

    // Sets the ending and the ray if some cycle lowers the cost for ever: its slope is negative, or it is zero and
    // never reached. One search finds both, with a discount on the latter ways that is too small to outweigh a slope.
    bool find_ray(Circulation& result, StopPoller& poller) const {
        if (std::ranges::none_of(ways_, [](const FarWay& way) { return way.slope.sign() < 0 || way.is_curved; }))
            return false;
        Integer scale = 1;
        for (const FarWay& way : ways_) scale = common_denominator(scale, way.slope.denominator);
        scale *= static_cast<int64_t>(ways_.size()) + 1;
        std::vector<Integer> slopes;
        canonical::Builder builder(ways_.size());
        for (const FarWay& way : ways_) {
            const auto place = canonical::Builder::variable(slopes.size());
            slopes.push_back(way.slope.numerator * (scale / way.slope.denominator) - (way.is_curved ? 1 : 0));
            builder.restrict(place, {0}, {1});
            builder.add_polynomial(place, {}, {slopes.back()});
        }
        const ArcCosts costs(std::move(builder).build().program);
        Circulation cycles{.flows = Flows(ways_.size()), .ray = {}};
        Minimization(network_, costs, cycles, poller).run(false);
        Integer total;
        Flows ray(arc_count_);
        for (size_t i = 0; i < ways_.size(); ++i) {
            total += cycles.flows[i] * slopes[i];
            ray[ways_[i].arc] += cycles.flows[i] * ways_[i].direction;
        }
        if (total.sign() == 0) return false;
        result.ending = total < -static_cast<int64_t>(ways_.size()) ? Ending::unbounded : Ending::no_minimum;
        result.ray = std::move(ray);
        return true;
    }

private:
    struct FarWay {
        size_t arc;
        int direction;
        Fraction slope;
        bool is_curved;
    };

    void add(const ArcCosts& costs, size_t arc, int direction, Arc ends) {
        Change change;
        const Tail tail = costs.add_far_change(arc, direction, change);
        has_callables_ = has_callables_ || tail == Tail::unknown;
        if (tail != Tail::affine && tail != Tail::curved) return;
        network_.arcs.push_back(ends);
        ways_.push_back({arc, direction, ExactPricing::tidied(change.exact_part()), tail == Tail::curved});
    }

    size_t arc_count_;
    Network network_;
    std::vector<FarWay> ways_;
    bool has_callables_ = false;
};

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
                result.ending = Ending::infeasible;
                return;
            }
            result.flows = std::move(*found);
        }
        const RecessionNetwork recession(network, costs);
        if (recession.find_ray(result, poller)) return;
        const Flows near = recession.has_callables() ? result.flows : Flows();
        const std::optional<Start> start = move_near_optimum(network, costs, result.flows, poller);
        result.ending = Minimization(network, costs, result, poller).run(recession.has_callables(), start);
        if (result.ending == Ending::no_minimum) result.flows = near;
    } catch (const Stopped&) {
        result.ending = Ending::stopped;
    }
}

}  // namespace zconvex::cycles
