#include "methods/cycles/relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::cycles {

namespace {

constexpr size_t fewest_arcs = 200;  // Below this, scaling is as quick.
constexpr int most_sweeps = 60;
constexpr int most_newton_steps = 100;
constexpr double slowest_convergence = 0.9;  // The share of the imbalance that a sweep may leave.
constexpr double small_imbalance = 0.25;
constexpr double largest_flow = 0x1p50;
// A linear arc counts as a square this much flatter than the flattest, so that its flow depends on the prices too.
constexpr double flatness = 1e-9;

// An arc's best real flow as a function of its tension, the price of its head less that of its tail.
struct Response {
    double rate = 0;
    double slope = 0;
    double lower = 0;
    double upper = 0;

    double at(double tension) const { return std::clamp(rate * (tension - slope), lower, upper); }
};

std::optional<std::vector<Response>> responses_of(const ArcCosts& costs, const std::vector<int>& movable, int nodes) {
    double flattest = HUGE_VAL;
    int linear_count = 0;
    for (const int arc : movable) {
        const double square = costs.rounded(arc).square;
        if (!costs.is_plain(arc) || (square == 0 && ++linear_count > nodes)) return std::nullopt;
        if (square > 0) flattest = std::min(flattest, square);
    }
    if (std::isinf(flattest)) return std::nullopt;
    std::vector<Response> responses(costs.size());
    for (size_t arc = 0; arc < costs.size(); ++arc) {
        const auto [square, slope] = costs.rounded(arc);
        const auto lower = costs.lower(arc);
        const auto upper = costs.upper(arc);
        responses[arc] = {0.5 / (square > 0 ? square : flatness * flattest), slope,
                          lower ? lower->to_double() : -HUGE_VAL, upper ? upper->to_double() : HUGE_VAL};
    }
    return responses;
}

class Relaxation {
public:
    Relaxation(const Network& network, const std::vector<int>& movable, std::vector<Response> responses,
               StopPoller& poller)
        : network_(network),
          graph_(network, movable),
          responses_(std::move(responses)),
          prices_(network.nodes),
          fixed_inflows_(network.nodes),
          poller_(poller) {
        std::vector<bool> is_movable(responses_.size());
        for (const int arc : movable) is_movable[arc] = true;
        for (size_t arc = 0; arc < responses_.size(); ++arc) {
            if (is_movable[arc]) continue;
            fixed_inflows_[network.arcs[arc].head] += responses_[arc].lower;
            fixed_inflows_[network.arcs[arc].tail] -= responses_[arc].lower;
        }
    }

    bool converges() {
        double before = HUGE_VAL;
        for (int sweep = 0; sweep < most_sweeps; ++sweep) {
            double imbalance = 0;
            for (int node = 0; node < graph_.nodes(); ++node) imbalance += balance(node);
            if (imbalance <= 2 * small_imbalance * graph_.nodes()) return true;
            if (!(imbalance < slowest_convergence * before)) return false;
            if (sweep > 0) before = imbalance;  // The first sweep starts from nowhere.
        }
        return false;
    }

    // Each flow is rounded so as to make up for the errors so far at its ends.
    std::optional<Guess> rounded() && {
        Guess guess;
        guess.flows.reserve(responses_.size());
        std::vector<double> errors(graph_.nodes());
        for (size_t arc = 0; arc < responses_.size(); ++arc) {
            const auto [tail, head] = network_.arcs[arc];
            const double real = responses_[arc].at(prices_[head] - prices_[tail]);
            if (!(std::abs(real) < largest_flow)) return std::nullopt;
            const double wanted = std::round(real + (errors[tail] - errors[head]) / 2);
            const double whole = std::clamp(wanted, std::floor(real), std::ceil(real));
            errors[head] += whole - real;
            errors[tail] -= whole - real;
            guess.flows.emplace_back(static_cast<int64_t>(whole));
        }
        guess.prices = std::move(prices_);
        return guess;
    }

private:
    // What flows into a node at a price, which rises with it, and how fast.
    std::pair<double, double> inflow(int node, double price) const {
        poller_.spend(graph_.starts[node + 1] - graph_.starts[node]);
        double sum = fixed_inflows_[node];
        double rate = 0;
        for (int index = graph_.starts[node]; index < graph_.starts[node + 1]; ++index) {
            const Way& way = graph_.ways[index];
            if (way.head == node) continue;
            const Response& response = responses_[way.arc];
            const double flow = response.at(way.direction * (prices_[way.head] - price));
            sum -= way.direction * flow;
            rate += response.lower < flow && flow < response.upper ? response.rate : 0;
        }
        return {sum, rate};
    }

    // By Newton's method within a bracket. Returns the imbalance that it found.
    double balance(int node) {
        double& price = prices_[node];
        double below = -HUGE_VAL;
        double above = HUGE_VAL;
        double reach = 1;
        double first = 0;
        for (int step = 0; step < most_newton_steps; ++step) {
            const auto [excess, rate] = inflow(node, price);
            if (step == 0) first = std::abs(excess);
            if (!(std::abs(excess) > small_imbalance / 4)) break;
            (excess < 0 ? below : above) = price;
            double next = price - excess / rate;
            if (!(below < next && next < above)) {
                reach = 4 * std::max(reach, std::abs(price));
                next = std::isinf(above - below) ? price - std::copysign(reach, excess) : (below + above) / 2;
            }
            if (!(below < next && next < above)) break;
            price = next;
        }
        return first;
    }

    const Network& network_;
    Adjacency graph_;
    std::vector<Response> responses_;
    std::vector<double> prices_;
    std::vector<double> fixed_inflows_;
    StopPoller& poller_;
};

}  // namespace

std::optional<Guess> guess_by_relaxation(const Network& network, const ArcCosts& costs, StopPoller& poller) {
    const std::vector<int> movable = costs.movable();
    auto responses = movable.size() < fewest_arcs ? std::nullopt : responses_of(costs, movable, network.nodes);
    if (!responses) return std::nullopt;
    Relaxation relaxation(network, movable, std::move(*responses), poller);
    return relaxation.converges() ? std::move(relaxation).rounded() : std::nullopt;
}

}  // namespace zconvex::cycles
