#pragma once

#include "methods/prices/node.hpp"
#include "methods/prices/pseudocosts.hpp"

namespace zconvex::prices {

// The coordinate is at most `last` on side 0, and beyond it on side 1.
struct Split {
    int coordinate;
    double last;
    int side;

    Split other() const { return {coordinate, last, 1 - side}; }
    void apply(Simplex& simplex) const {
        simplex.restrict(coordinate, side == 0 ? -HUGE_VAL : last + 1, side == 0 ? last : HUGE_VAL);
    }
};

// Where to split a node, and which side to visit first. Rows are split as well as variables.
class BranchingRule {
public:
    struct Choice {
        Split split;
        double value;            // Of the coordinate in the relaxation.
        bool is_forced = false;  // The other side is proved to hold nothing.
    };

    BranchingRule(const FloatProgram& program, Pseudocosts& pseudocosts)
        : program_(program), pseudocosts_(pseudocosts) {}

    // These two have none where the relaxation's point is whole. The first aims at a small tree, and tries out the
    // splits of which little is known. The second aims at a point, and rounds a variable by about the given distance.
    std::optional<Choice> for_a_proof(Node& node, double limit);
    std::optional<Choice> for_a_point(const Node& node, double wanted_distance) const;
    // There is none where all variables are fixed.
    std::optional<Choice> any(const Node& node) const;

    void learn(const Split& split, double value, double gain);

private:
    struct Candidate {
        int coordinate;
        double value;
        std::array<double, 2> gains;
        double score;
    };

    std::optional<double> fractional_value(const Simplex& simplex, int k) const;

    const FloatProgram& program_;
    Pseudocosts& pseudocosts_;
    std::vector<Candidate> candidates_;
    Simplex::Saved saved_;
};

}  // namespace zconvex::prices
