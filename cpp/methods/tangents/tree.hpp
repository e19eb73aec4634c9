#pragma once

#include "methods/tangents/branching_rule.hpp"
#include "methods/tangents/dive.hpp"

namespace zconvex::tangents {

// Branch and bound. It plunges from the open node with the least bound, for as long as the bounds stay low.
class Tree {
public:
    enum class Ending { finished, unbounded, out_of_memory };

    Tree(const Program& program, Relaxation& relaxation, Incumbent& incumbent, Stop& stop);

    // May throw Stopped. `report` hears of the bound now and then.
    Ending run(const std::function<void(double)>& report);
    // Fits the tangents closely at the best point's integers, since a proof needs the point only to its square root.
    void polish();

    // Below every point of the program, at any time.
    double bound() const;
    bool met_far_point() const { return met_far_point_; }
    int64_t nodes() const { return nodes_; }

private:
    struct Limit {
        int variable;
        double lower;
        double upper;
    };
    struct Parent {
        std::vector<Limit> limits;  // Where they differ from the program's.
        Relaxation::Start start;
        double objective = 0;
        size_t bytes = 0;
    };
    struct Node {
        double bound = -infinity;
        std::shared_ptr<const Parent> parent;
        Limit limit = {};
        int way = 0;
        double distance = 0;
    };

    void visit(const Node& node, bool is_in_place);
    void load(const Node& node);
    Relaxation::Fit fit(bool is_root) const;
    std::vector<int> fractional_integers(double hair) const;
    bool close_whole_point(std::vector<int>& fractional);
    void fix_by_prices();
    void branch(const BranchingRule::Choice& choice);
    void put_off(Node node);
    bool is_worth_plunging(const Node& node) const;
    void set_aside(double bound) { least_set_aside_ = std::min(least_set_aside_, bound); }

    const Program& program_;
    Relaxation& relaxation_;
    Incumbent& incumbent_;
    Stop& stop_;
    std::vector<int> integers_;
    BranchingRule rule_;
    Diver diver_;
    std::vector<Node> heap_;
    std::vector<Node> plunge_;
    std::shared_ptr<const Parent> in_place_;  // Whose vertex the relaxation is at.
    double current_bound_ = -infinity;        // Of the node that is being visited.
    double least_set_aside_ = infinity;       // Of all that was cut off, or was given up.
    size_t bytes_ = 0;
    int64_t nodes_ = 0;
    int64_t plunge_length_ = 0;
    bool has_rounded_ = false;
    bool is_unbounded_ = false;
    bool met_far_point_ = false;
};

}  // namespace zconvex::tangents
