#pragma once

#include <functional>

#include "methods/prices/branching_rule.hpp"
#include "methods/prices/collector.hpp"

namespace zconvex::prices {

using Path = std::vector<Split>;

// What one search through a tree is for.
struct Goal {
    double limit;  // Points that cost more are not looked for.
    int64_t most_work = INT64_MAX;
    // Makes it a dive, which ends at the first better point. See BranchingRule::for_a_point.
    std::optional<double> dive_distance = {};
    // All points within the limit are wanted, so it is no fault of the bound that nodes are split down to them.
    bool is_listing = false;
    // Hears of each node's prices, and of its split unless it is a leaf. No node is then left out for other reasons.
    std::function<void(std::span<const double>, const Split*)> record = {};
};

struct Quest {
    const FloatProgram& program;  // The frame's, or narrowed from that.
    Start start;
    std::vector<double> fixed;  // By variable of the frame's program: the values of those that are gone.
    double unit;
    Goal goal;
};

// Depth-first branch and bound. It offers the collector every point within the limit that might be better.
class Tree {
public:
    enum class Ending { complete, given_up, imprecise };

    // Hears of a subtree that another thread could take, and says whether one does.
    struct Sharing {
        std::function<bool()> is_wanted;
        std::function<void(Path)> give;
    };

    // `program` is the quest's, or a thread's own copy.
    Tree(const Quest& quest, const FloatProgram& program, Collector& collector, Pseudocosts& pseudocosts, Stop& stop);

    Ending search(const Path& subtree = {}, const Sharing* sharing = nullptr);

    int64_t nodes() const { return nodes_; }
    int64_t work() const { return node_.work(); }

private:
    struct Level {
        Split split;
        double value;
        double objective;  // Of the node that was split.
        bool is_open;      // The other side is still to be searched.
    };
    struct Slot {
        size_t depth = SIZE_MAX;
        Simplex::Saved saved;
    };

    double limit() const { return std::min(quest_.goal.limit, collector_.limit()); }
    // None if the node is done with.
    std::optional<BranchingRule::Choice> visit();
    std::optional<BranchingRule::Choice> choose(double limit);
    void offer_point();
    void descend(const BranchingRule::Choice& choice);
    bool backtrack();
    void go_to_levels();
    void share(const Sharing& sharing);

    const Quest& quest_;
    const FloatProgram& program_;
    Collector& collector_;
    Stop& stop_;
    Node node_;
    BranchingRule rule_;
    Simplex::Saved root_;
    std::vector<Level> levels_;
    // The deepest open levels are kept whole, as far as memory allows. The others are reached again from the root.
    std::vector<Slot> slots_;
    size_t most_slots_;
    std::vector<double> recorded_prices_;
    int64_t nodes_ = 0;
    int64_t undecided_nodes_ = 0;
};

}  // namespace zconvex::prices
