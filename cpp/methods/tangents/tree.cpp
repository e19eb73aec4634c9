#include "methods/tangents/tree.hpp"

#include <algorithm>

#include "methods/tangents/root.hpp"

namespace zconvex::tangents {

namespace {

constexpr double share_of_gap_for_plunging = 0.3;
constexpr double share_of_gap_for_tangents = 0.1;
constexpr double share_of_work_for_dives = 0.05;
constexpr int dives_at_the_root = 2;
constexpr size_t bytes_before_depth_first = size_t{1} << 30;
constexpr double polish_share = 1e-6;
constexpr int64_t free_work_on_polish = 20'000'000;

std::vector<int> integers_of(const Program& program) {
    std::vector<int> integers;
    for (int j = 0; j < program.size(); ++j) {
        if (program.is_integer[j] != 0 && program.bounds.lower[j] < program.bounds.upper[j]) integers.push_back(j);
    }
    return integers;
}

}  // namespace

Tree::Tree(const Program& program, Relaxation& relaxation, Incumbent& incumbent, Stop& stop)
    : program_(program),
      relaxation_(relaxation),
      incumbent_(incumbent),
      stop_(stop),
      integers_(integers_of(program)),
      rule_(program.size()),
      diver_(relaxation, incumbent, integers_) {}

double Tree::bound() const {
    double least = std::min(current_bound_, least_set_aside_);
    if (!heap_.empty()) least = std::min(least, heap_.front().bound);
    for (const Node& node : plunge_) least = std::min(least, node.bound);
    return least;
}

Tree::Ending Tree::run(const std::function<void(double)>& report) {
    visit({}, true);
    for (double reported_at = -1; !is_unbounded_ && !(heap_.empty() && plunge_.empty());) {
        stop_.check();
        if (stop_.elapsed_seconds() > reported_at + 0.1) {
            reported_at = stop_.elapsed_seconds();
            report(bound());
        }
        if (bytes_ > 2 * bytes_before_depth_first) return Ending::out_of_memory;
        if (plunge_.empty()) {
            std::ranges::pop_heap(heap_, std::greater{}, &Node::bound);
            plunge_.push_back(std::move(heap_.back()));
            heap_.pop_back();
            plunge_length_ = 0;
        }
        Node node = std::move(plunge_.back());
        plunge_.pop_back();
        if (node.bound < incumbent_.cutoff() && plunge_length_ > 0 && !is_worth_plunging(node)) {
            put_off(std::move(node));
            continue;
        }
        const bool is_in_place = std::exchange(in_place_, nullptr) == node.parent;
        bytes_ -= node.parent->bytes;
        ++plunge_length_;
        visit(node, is_in_place);
    }
    return is_unbounded_ ? Ending::unbounded : Ending::finished;
}

void Tree::put_off(Node node) {
    heap_.push_back(std::move(node));
    std::ranges::push_heap(heap_, std::greater{}, &Node::bound);
}

// A plunge must end, as it need not where integers have no bounds.
bool Tree::is_worth_plunging(const Node& node) const {
    if (heap_.empty() || bytes_ > bytes_before_depth_first) return true;
    if (plunge_length_ > 100 + 4 * std::ssize(integers_)) return false;
    const double least = heap_.front().bound;
    return !incumbent_.exists() || node.bound <= least + share_of_gap_for_plunging * (incumbent_.cutoff() - least);
}

void Tree::load(const Node& node) {
    for (const int j : integers_) relaxation_.reset_bounds(j, program_.bounds.lower[j], program_.bounds.upper[j]);
    for (const auto [j, lower, upper] : node.parent->limits) relaxation_.reset_bounds(j, lower, upper);
    relaxation_.drop_idle_cuts();
    relaxation_.resume(node.parent->start);
}

Relaxation::Fit Tree::fit(bool is_root) const {
    const double size = std::abs(relaxation_.objective());
    if (!incumbent_.exists()) return {(is_root ? 1e-3 : 1e-2) * size + 1e-9, 1e-4, is_root ? 30 : 5, 1e-4 * size};
    const double gap = incumbent_.value() - std::max(current_bound_, incumbent_.value() - size - 1);
    const double cost = std::max(share_of_gap_for_tangents * gap, incumbent_.tolerance() / 2);
    return {cost, 1e-6, is_root ? 50 : 20, 0.02 * gap};
}

std::vector<int> Tree::fractional_integers(double hair) const {
    std::vector<int> fractional;
    for (const int j : integers_) {
        const double value = relaxation_.value(j);
        const bool is_inside = value > relaxation_.lower(j) && value < relaxation_.upper(j);
        if (is_inside && distance_to_whole(value) > hair) fractional.push_back(j);
    }
    return fractional;
}

void Tree::visit(const Node& node, bool is_in_place) {
    using State = Relaxation::Ending;
    const bool is_root = node.parent == nullptr;
    current_bound_ = node.bound;
    const auto leave = [&] { set_aside(std::exchange(current_bound_, infinity)); };
    if (node.bound >= incumbent_.cutoff()) return leave();
    ++nodes_;
    if (!is_in_place) load(node);
    if (!is_root) relaxation_.restrict(node.limit.variable, node.limit.lower, node.limit.upper);
    int dives_left = is_root ? dives_at_the_root : int{diver_.work() < share_of_work_for_dives * relaxation_.work()};
    for (int pass = 0;; ++pass) {
        if (is_root && pass == 0 && relaxation_.solve(infinity, {}, true) == State::solved) {
            incumbent_.set_first_bound(relaxation_.objective());
        }
        const State state = relaxation_.solve(incumbent_.cutoff(), fit(is_root), is_root);
        current_bound_ = std::max(current_bound_, relaxation_.bound());
        if (!is_root && pass == 0 && state != State::failed) {
            const double reached = state == State::solved ? relaxation_.objective() : incumbent_.cutoff();
            rule_.learn(node.limit.variable, node.way, node.distance, reached - node.parent->objective);
        }
        is_unbounded_ = state == State::unbounded;
        if (state != State::solved) return leave();
        fix_by_prices();
        std::vector<int> fractional = fractional_integers(nearly_whole);
        if (fractional.empty() && close_whole_point(fractional)) return leave();
        if (dives_left-- > 0) {
            const double before = incumbent_.value();
            diver_.dive(fit(false));
            if (incumbent_.value() < before || dives_left > 0) continue;
        }
        if (is_root && !std::exchange(has_rounded_, true)) {
            const double bound = strengthen_root(relaxation_, incumbent_, fit(false));
            current_bound_ = std::max(current_bound_, bound);
            dives_left = 1;
            continue;
        }
        const BranchingRule::Choice choice = rule_.choose(relaxation_, fractional, incumbent_.cutoff());
        if (choice.closed_way < 0 || pass > 100) {
            branch(choice);
            current_bound_ = infinity;
            return;
        }
        set_aside(choice.closed_bound);
        const int j = choice.variable;
        const double below = std::floor(choice.value);
        const bool is_up = choice.closed_way == 0;
        relaxation_.restrict(j, is_up ? below + 1 : relaxation_.lower(j), is_up ? relaxation_.upper(j) : below);
    }
}

// Whether the node is done with. If not, there are variables to branch on.
bool Tree::close_whole_point(std::vector<int>& fractional) {
    std::vector<double> rounded;
    double cost = infinity;
    double rows = 1e-7;
    for (int attempt = 0; attempt < 40; ++attempt) {
        std::vector<double> now;
        now.reserve(integers_.size());
        for (const int j : integers_) now.push_back(std::round(relaxation_.value(j)));
        const bool is_new = attempt == 0 || now != rounded;
        if (is_new) diver_.round_all();
        rounded = std::move(now);
        // The first solve has only to find the tangents that the rounded point has left.
        const double wanted =
            incumbent_.exists() ? incumbent_.tolerance() / 2 : 1e-9 * std::abs(relaxation_.objective());
        cost = is_new ? wanted : cost / 10;
        rows = is_new ? rows : rows / 10;
        if (rows < 1e-13) break;
        // An integer that passes its bound by a hair can gain more than a small gap allows, and branching cannot help.
        if (rows < 1e-9) {
            for (const int j : integers_) relaxation_.hold_strictly(j);
        }
        const auto state = relaxation_.solve(incumbent_.cutoff(), {cost, rows, attempt == 0 ? 2 : 20});
        current_bound_ = std::max(current_bound_, relaxation_.bound());
        if (relaxation_.is_far_out()) {
            met_far_point_ = true;
            current_bound_ = -infinity;
            return true;
        }
        if (state != Relaxation::Ending::solved) return true;
        fractional = fractional_integers(nearly_whole);
        if (!fractional.empty()) return false;
    }
    // A tiny value of an integer can count for much beside a large coefficient.
    fractional = fractional_integers(1e-14);
    return fractional.empty();
}

void Tree::fix_by_prices() {
    const double room = incumbent_.cutoff() - relaxation_.bound();
    if (!std::isfinite(room)) return;
    for (const int j : integers_) {
        const double lower = relaxation_.lower(j);
        const double upper = relaxation_.upper(j);
        const double rate = std::abs(relaxation_.reduced_cost(j)) * (1 - 1e-9);
        const double end = relaxation_.priced_end(j);
        if (!(rate * (upper - lower) >= room) || rate * 1e6 < room || !std::isfinite(end)) continue;
        if (std::abs(relaxation_.value(j) - end) > nearly_whole) continue;
        const double steps = std::ceil(room / rate) - 1;
        set_aside(relaxation_.bound() + rate * (steps + 1));
        relaxation_.restrict(j, std::max(lower, end - steps), std::min(upper, end + steps));
    }
}

void Tree::branch(const BranchingRule::Choice& choice) {
    auto parent = std::make_shared<Parent>(Parent{{}, relaxation_.start(), relaxation_.objective()});
    for (const int j : integers_) {
        if (relaxation_.lower(j) == program_.bounds.lower[j] && relaxation_.upper(j) == program_.bounds.upper[j])
            continue;
        parent->limits.push_back({j, relaxation_.lower(j), relaxation_.upper(j)});
    }
    parent->bytes = 200 + parent->start.bytes() + sizeof(Limit) * parent->limits.size();
    bytes_ += 2 * parent->bytes;
    const int j = choice.variable;
    const double below = std::floor(choice.value);
    const Node down{current_bound_, parent, {j, relaxation_.lower(j), below}, 0, choice.value - below};
    const Node up{current_bound_, parent, {j, below + 1, relaxation_.upper(j)}, 1, below + 1 - choice.value};
    const bool is_up_first = choice.gains[1] * up.distance <= choice.gains[0] * down.distance || !incumbent_.exists();
    for (; !plunge_.empty() && bytes_ < bytes_before_depth_first; plunge_.pop_back())
        put_off(std::move(plunge_.back()));
    plunge_.push_back(is_up_first ? down : up);
    plunge_.push_back(is_up_first ? up : down);
    in_place_ = std::move(parent);
}

void Tree::polish() {
    if (!incumbent_.exists() || program_.epigraphs.empty()) return;
    for (const int j : integers_) relaxation_.reset_bounds(j, incumbent_.point()[j], incumbent_.point()[j]);
    relaxation_.resume(relaxation_.start());
    for (const int j : integers_) relaxation_.fix(j, incumbent_.point()[j]);
    const double cost = polish_share * incumbent_.tolerance();
    const int64_t most_work = relaxation_.work() + relaxation_.work() / 10 + free_work_on_polish;
    for (int round = 0; round < 15 && relaxation_.work() < most_work; ++round) {
        const int64_t steps = relaxation_.steps();
        if (relaxation_.solve(infinity, {cost, 1e-13, 2}, true) != Relaxation::Ending::solved) return;
        if (relaxation_.steps() == steps) break;
    }
    incumbent_.offer(relaxation_.point());
}

}  // namespace zconvex::tangents
