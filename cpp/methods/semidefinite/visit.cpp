#include "methods/semidefinite/visit.hpp"

#include <algorithm>
#include <cmath>

#include "methods/semidefinite/certificate.hpp"
#include "methods/semidefinite/odd_cycles.hpp"
#include "methods/semidefinite/points.hpp"
#include "methods/semidefinite/reduction.hpp"
#include "methods/semidefinite/triangles.hpp"

namespace zconvex::semidefinite {
namespace {

// A round adds inequalities and makes some steps. Distances between bounds are measured in mean pulls.
constexpr int steps_of_a_round = 12, steps_of_a_root_round = 18, steps_of_a_barrier = 6;
constexpr double most_barrier_cost = 0.25, barrier_share_of_gap = 0.8;
constexpr float least_unused_directions = 0.5F;
constexpr int most_rank = 128;

// Rounds go on while, at their pace, so many more would prune the node or gain what a few branchings do.
constexpr double rounds_foreseen = 4, root_rounds_foreseen = 40, gain_of_branchings = 1.2;
constexpr int most_rounds = 10, least_root_rounds = 8, most_root_rounds = 400, most_rounds_of_a_visit = 40;
constexpr double basic_tolerance = 1e-5;  // Of the diagonal's sum, for the gain of a round.
constexpr int most_basic_rounds = 30, most_passing_rounds = 16;

constexpr size_t triangles_per_two_vertices = 5;
constexpr size_t most_degree_for_cycles = 8;
constexpr int64_t arcs_followed_per_edge = 50;
constexpr int most_sparse_vertices_for_triangles = 1000;

constexpr double widest_gap_for_ties = 1;
constexpr int most_vertices_factorised_freely = 500;
constexpr size_t most_edges_rounded_freely = 50'000;

Merges from_parent(const Merges& parent, const Merges& child) {
    Merges merges{child.count, std::vector<Literal>(parent.count)};
    for (size_t v = 0; v < parent.images.size(); ++v) {
        merges.images[parent.images[v].vertex] = {child.images[v].vertex, child.images[v].sign * parent.images[v].sign};
    }
    return merges;
}

Relaxation first_relaxation(const Reduced& small, const Heritage& heritage, Visitor& visitor) {
    if (!heritage.iterate) return {small.program, visitor.kernels, visitor.random};
    return {small.program, *heritage.iterate, from_parent(heritage.merges, small.merges), visitor.kernels,
            visitor.random};
}

// One visit to a node that needs the relaxation.
class Visit {
public:
    Visit(Visitor& visitor, const Node& node, const Reduced& small)
        : visitor_(visitor),
          node_(node),
          small_(small),
          program_(small.program),
          relaxation_(first_relaxation(small, *node.heritage, visitor)),
          margin_(node.heritage->margin) {}

    std::vector<Node> run() {
        const int last_round =
            node_.rounds + (is_root() ? std::clamp(node_.rounds, 3, most_rounds_of_a_visit) : most_rounds);
        bool is_rising = true;
        for (; is_rising && node_.rounds < last_round; ++node_.rounds) {
            make_round();
            if (is_pruned()) return {};
            is_rising = goes_on();
        }
        look_for_point();
        node_.anchor = program_.rows.empty() ? heaviest() : 0;
        node_.tied.clear();
        raise_bound();
        if (node_.bound > visitor_.incumbent.cutoff()) return {};
        return remains(is_rising);
    }

private:
    bool is_root() const { return node_.depth == 0; }
    bool is_basic() const { return node_.stage == Node::Stage::basic; }
    double diagonal_sum() const { return relaxation_.mean_pull() * program_.n; }
    // Just above the greatest sum over the edges that is of interest.
    double target() const {
        const double nearest = to_double(visitor_.incumbent.cutoff() - program_.constant);
        return nearest + std::abs(nearest) * 0x1p-50 + 0x1p-10;
    }

    void make_round() {
        if (!is_basic() && (is_root() || !estimates_.empty())) separate();
        const int rank = relaxation_.iterate.vectors.stride();
        if (unused_ < least_unused_directions && rank < std::min(program_.n, most_rank))
            relaxation_.widen(visitor_.random);
        relaxation_.prepare();
        const double cost = barrier_cost();
        for (int step = 0; step < (is_root() ? steps_of_a_root_round : steps_of_a_round); ++step) {
            visitor_.stop.check();
            if (step % steps_of_a_barrier == 0) unused_ = relaxation_.spread(cost);
            relaxation_.step();
        }
        if (is_basic() && node_.rounds == 0) unused_ = least_unused_directions;  // None has had the time to fade.
        estimates_.push_back(relaxation_.estimate());
        if (is_root() && program_.edges.size() <= most_edges_rounded_freely) look_for_point();
    }

    // The barrier must not cost what a proof lacks.
    double barrier_cost() const {
        const double most = is_basic() ? 0 : most_barrier_cost * relaxation_.mean_pull();
        if (estimates_.empty()) return most;
        const double gap = std::max(std::abs(target() - estimates_.back()), to_double(visitor_.incumbent.unit()) / 2);
        return std::min(most, barrier_share_of_gap * gap);
    }

    void separate() {
        Iterate& iterate = relaxation_.iterate;
        const size_t n = program_.n;
        iterate.inequalities.drop_unpriced();
        const bool is_sparse = program_.rows.empty() && 2 * program_.edges.size() <= most_degree_for_cycles * n;
        if (is_sparse) {
            add_odd_cycles(program_, rounding().neighbours, iterate.vectors,
                           arcs_followed_per_edge * std::ssize(program_.edges), iterate.inequalities, visitor_.random,
                           visitor_.stop);
        }
        if (!is_sparse || program_.n <= most_sparse_vertices_for_triangles) {
            Table gram(program_.n, program_.n);
            visitor_.kernels.multiply_all(iterate.vectors, false, gram);
            add_triangles(program_, gram, triangles_per_two_vertices * n / 2, visitor_.kernels.vector_bytes,
                          iterate.inequalities, visitor_.random, visitor_.stop);
        }
        iterate.inequalities.drop_repeats();
    }

    bool is_pruned() {
        const bool may_be = estimates_.back() + 1e-6 * diagonal_sum() >= target();  // Floats cannot tell more.
        return may_be && proves(relaxation_, target(), visitor_.matrix, visitor_.stop);
    }

    bool goes_on() const {
        const size_t back = std::min<size_t>(estimates_.size() - 1, is_root() && !is_basic() ? 4 : 1);
        if (back == 0) return true;
        const double gain = (estimates_.back() - estimates_[estimates_.size() - 1 - back]) / static_cast<double>(back);
        if (is_basic()) return node_.rounds < most_basic_rounds && std::abs(gain) > basic_tolerance * diagonal_sum();
        const double wanted = std::min(target() - estimates_.back(), gain_of_branchings * relaxation_.mean_pull());
        if (!is_root()) return node_.rounds + 1 < most_rounds && gain * rounds_foreseen > wanted;
        if (node_.rounds < least_root_rounds || back < 4) return true;
        return node_.rounds < most_root_rounds && gain * root_rounds_foreseen > wanted;
    }

    const Rounding& rounding() {
        if (!rounding_) rounding_.emplace(program_);
        return *rounding_;
    }

    void look_for_point() {
        const Signs x = rounding().point(relaxation_.iterate.vectors, visitor_.random);
        if (program_.value(x) <= visitor_.incumbent.cutoff()) visitor_.incumbent.offer(small_.merges.expanded(x));
    }

    // Far from the target, the bound is only there to be reported. Settling makes that a good one, but leaves the
    // vectors in a state from which the prices could not go on.
    void raise_bound() {
        const bool is_far = target() - estimates_.back() > widest_gap_for_ties * relaxation_.mean_pull();
        if (!is_far || (!is_root() && program_.n <= most_vertices_factorised_freely))
            return prove_below(estimates_.back());
        Iterate kept = relaxation_.iterate;
        relaxation_.spread(0);
        for (int step = 0; step < settling_steps(); ++step) {
            visitor_.stop.check();
            relaxation_.settle();
        }
        prove_below(relaxation_.estimate());
        if (!is_basic()) relaxation_.iterate = std::move(kept);
    }

    // About as long as a factorisation takes.
    int settling_steps() const {
        const double n = program_.n,
                     terms = static_cast<double>(program_.edges.size() + relaxation_.iterate.inequalities.terms.size());
        const double step = (std::min(terms, n * n / 4) + 10 * n) * relaxation_.iterate.vectors.stride();
        return static_cast<int>(std::clamp(n * n * n / 6 / step, 20.0, 500.0));
    }

    // The margin follows what works. The root looks for the least one, where that is cheap.
    void prove_below(double estimate) {
        const double size = diagonal_sum();
        const auto holds = [&](double margin) { return prove(estimate - margin * size); };
        if (holds(margin_)) {
            const bool refines = is_root() && program_.n <= most_vertices_factorised_freely;
            while (refines && margin_ > 1e-6 && holds(margin_ / 4)) margin_ /= 4;
            margin_ = std::max(margin_ * (is_root() && !refines ? 0.3 : 0.9), 1e-7);
            return;
        }
        for (int tries = is_root() ? 8 : 1; tries > 0; --tries) {
            margin_ = std::min(margin_ * (is_root() ? 5 : 2), 1.0);
            if (holds(margin_)) return;
        }
    }

    // Also true if it is known already.
    bool prove(double least) {
        const double limit = target();
        least = std::min(least, limit);
        const bool may_tie = limit - least < widest_gap_for_ties * relaxation_.mean_pull();
        if (!may_tie && !(least > to_double(node_.bound - program_.constant))) return true;
        if (!(least > -0x1p124) || !proves(relaxation_, least, visitor_.matrix, visitor_.stop)) return false;
        const Wide bound = program_.constant + static_cast<Wide>(std::ceil(least));
        node_.bound = std::max(node_.bound, visitor_.incumbent.rounded_up(bound));
        if (may_tie) node_.tied = tied_to(node_.anchor, relaxation_, least, limit, visitor_.matrix, visitor_.stop);
        return true;
    }

    int heaviest() const {
        int best = 0;
        for (int i = 1; i < program_.n; ++i) best = relaxation_.weight_of(i) > relaxation_.weight_of(best) ? i : best;
        return best;
    }

    // A vertex on which much depends, and which is undecided towards the anchor. Its likelier sign comes first.
    Literal branching_vertex() const {
        std::vector<char> is_taken(program_.n);
        is_taken[node_.anchor] = 1;
        for (const Literal& tied : node_.tied) is_taken[tied.vertex] = 1;
        Literal best{-1, 1};
        double best_score = 0;
        for (int j = 0; j < program_.n; ++j) {
            const float product = relaxation_.product(node_.anchor, j);
            const double score = relaxation_.weight_of(j) * (1.001 - std::abs(product));
            if (is_taken[j] != 0 || (best.vertex >= 0 && !(score > best_score))) continue;
            best = {j, product < 0 ? -1 : 1};
            best_score = score;
        }
        return best;
    }

    // Returns whether the root has just begun a new stage.
    bool change_stage(bool is_rising) {
        if (is_basic() && !is_rising) {
            node_.stage = Node::Stage::passing;
            node_.basic_estimate = node_.bound + static_cast<Wide>(node_.hope);
            node_.rounds = 0;
            return true;
        }
        const bool has_passed = node_.bound >= node_.basic_estimate || node_.rounds >= most_passing_rounds;
        if (!is_basic() && (has_passed || !is_rising)) node_.stage = Node::Stage::beyond;
        return false;
    }

    std::vector<Node> remains(bool is_rising) {
        // The floats may have overflowed, and then the next visit begins afresh.
        const bool is_sound = std::isfinite(estimates_.back() + diagonal_sum());
        const double hope = std::min(estimates_.back(), target()) - to_double(node_.bound - program_.constant);
        node_.hope = is_sound ? std::max(hope, 0.0) : 0;
        node_.pull = is_sound ? relaxation_.mean_pull() + 1 : 1;
        is_rising = change_stage(is_rising) || is_rising;
        const bool splits = !is_rising && 4 * std::ssize(node_.tied) < program_.n;
        if (splits) node_.tied.push_back(branching_vertex());
        relaxation_.iterate.inequalities.drop_unpriced();
        node_.heritage = std::make_shared<Heritage>(
            Heritage{small_.merges, is_sound ? std::optional(std::move(relaxation_.iterate)) : std::nullopt, margin_});
        if (!is_rising) node_.rounds = 0;
        if (!splits) return {node_};
        ++node_.depth;
        Node other = node_;
        other.tied.back().sign *= -1;
        return {node_, other};
    }

    Visitor& visitor_;
    Node node_;
    const Reduced& small_;
    const SignProgram& program_;
    Relaxation relaxation_;
    std::optional<Rounding> rounding_;
    std::vector<double> estimates_;  // By round.
    float unused_ = least_unused_directions;
    double margin_;
};

}  // namespace

std::vector<Node> Visitor::visit(const Node& node) {
    const Reduced small = reduced(root, node.merges(), Rules::quick, stop);
    if (small.is_infeasible || small.program.constant - small.program.total_weight() > incumbent.cutoff()) return {};
    if (small.program.n > most_vertices_exhausted) return Visit(*this, node, small).run();
    if (const auto best = exhausted(small.program)) incumbent.offer(small.merges.expanded(*best));
    return {};
}

}  // namespace zconvex::semidefinite
