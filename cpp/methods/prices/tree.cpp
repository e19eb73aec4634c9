#include "methods/prices/tree.hpp"

namespace zconvex::prices {

namespace {

constexpr size_t bytes_for_levels = size_t{64} << 20;
// Nodes that doubles cannot decide are split down to single points, which only pays while they are few.
constexpr int64_t most_undecided_nodes = 3000;

}  // namespace

Tree::Tree(const Quest& quest, const FloatProgram& program, Collector& collector, Pseudocosts& pseudocosts, Stop& stop)
    : quest_(quest),
      program_(program),
      collector_(collector),
      stop_(stop),
      node_(program, quest.start, quest.unit, stop),
      rule_(program, pseudocosts),
      most_slots_(std::max<size_t>(4, bytes_for_levels / (1 + node_.simplex().bytes()))) {
    node_.simplex().save(root_);
}

Tree::Ending Tree::search(const Path& subtree, const Sharing* sharing) {
    const int64_t improvements = collector_.improvements();
    const Goal& goal = quest_.goal;
    levels_.clear();
    for (const Split& split : subtree) levels_.push_back({split, NAN, NAN, false});
    if (nodes_ > 0 || !subtree.empty()) go_to_levels();
    while (true) {
        if (nodes_ % 16 == 0) stop_.check();
        const auto choice = visit();
        if (goal.record) goal.record(recorded_prices_, choice ? &choice->split : nullptr);
        if (choice) {
            descend(*choice);
        } else if (!backtrack()) {
            return Ending::complete;
        }
        if (!goal.is_listing && undecided_nodes_ > most_undecided_nodes + program_.n + nodes_ / 4)
            return Ending::imprecise;
        if (work() > goal.most_work || (goal.dive_distance && collector_.improvements() > improvements)) {
            return Ending::given_up;
        }
        if (sharing != nullptr && sharing->is_wanted()) share(*sharing);
    }
}

std::optional<BranchingRule::Choice> Tree::visit() {
    ++nodes_;
    const double limit = this->limit();
    const Node::State state = node_.solve(limit);
    const Goal& goal = quest_.goal;
    if (goal.record) recorded_prices_.assign(node_.simplex().row_prices().begin(), node_.simplex().row_prices().end());
    if (!levels_.empty() && !goal.dive_distance) {
        const Level& level = levels_.back();
        const double gain = std::min(node_.simplex().objective() - level.objective, 2 * (limit - level.objective));
        rule_.learn(level.split, level.value, gain);
    }
    if (state == Node::State::pruned) return std::nullopt;
    const double bound = node_.bound().value();
    const double doubt = node_.bound().doubt();
    if (!goal.record && collector_.accepts_as_a_tie(bound, doubt)) return std::nullopt;
    if (std::isfinite(bound)) node_.narrow(limit);
    if (const auto choice = state == Node::State::solved ? choose(limit) : std::nullopt) {
        if (quest_.unit < 4 * doubt && bound + 4 * doubt > collector_.limit()) ++undecided_nodes_;
        return choice;
    }
    offer_point();
    if (bound > this->limit()) return std::nullopt;
    ++undecided_nodes_;
    return rule_.any(node_);
}

std::optional<BranchingRule::Choice> Tree::choose(double limit) {
    const Goal& goal = quest_.goal;
    if (goal.dive_distance) return rule_.for_a_point(node_, *goal.dive_distance);
    std::optional<BranchingRule::Choice> choice = rule_.for_a_proof(node_, limit);
    if (choice && goal.record) choice->is_forced = false;
    return choice;
}

void Tree::offer_point() {
    const Simplex& simplex = node_.simplex();
    std::vector<double> z = quest_.fixed;
    for (int j = 0; j < program_.n; ++j) {
        const double value = std::round(simplex.value(j));
        const double lower = simplex.box().lower[j];
        if (program_.source[j] >= 0)
            z[program_.source[j]] = value > lower ? std::min(value, simplex.box().upper[j]) : lower;
    }
    collector_.offer(z);
}

void Tree::descend(const BranchingRule::Choice& choice) {
    const size_t depth = levels_.size();
    levels_.push_back({choice.split, choice.value, node_.simplex().objective(), !choice.is_forced});
    if (!choice.is_forced) {
        if (slots_.size() <= depth % most_slots_) slots_.resize(depth % most_slots_ + 1);
        Slot& slot = slots_[depth % most_slots_];
        slot.depth = depth;
        node_.simplex().save(slot.saved);
    }
    choice.split.apply(node_.simplex());
}

bool Tree::backtrack() {
    while (!levels_.empty() && !levels_.back().is_open) levels_.pop_back();
    if (levels_.empty()) return false;
    Level& level = levels_.back();
    level.split = level.split.other();
    level.is_open = false;
    const size_t depth = levels_.size() - 1;
    if (Slot& slot = slots_[depth % most_slots_]; slot.depth == depth) {
        node_.simplex().take(slot.saved);
        slot.depth = SIZE_MAX;
        level.split.apply(node_.simplex());
    } else {
        go_to_levels();
    }
    return true;
}

// Each split lay within a box that was at most this wide, so no interval becomes empty.
void Tree::go_to_levels() {
    node_.simplex().restore(root_);
    for (const Level& level : levels_) level.split.apply(node_.simplex());
}

void Tree::share(const Sharing& sharing) {
    const auto highest = std::ranges::find_if(levels_, &Level::is_open);
    if (highest == levels_.end()) return;
    Path path;
    for (const Level& level : std::span(levels_.begin(), highest)) path.push_back(level.split);
    path.push_back(highest->split.other());
    highest->is_open = false;
    sharing.give(std::move(path));
}

}  // namespace zconvex::prices
