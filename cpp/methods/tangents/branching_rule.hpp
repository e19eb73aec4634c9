#pragma once

#include "methods/tangents/relaxation.hpp"

namespace zconvex::tangents {

// Pseudocosts that start from strong branching (Achterberg, Koch and Martin, 2005).
class BranchingRule {
public:
    struct Choice {
        int variable = -1;
        double value = 0;
        double gains[2] = {};  // Expected, downwards and upwards.
        // If trying one way proved a bound beyond the cutoff: that way, and the bound.
        int closed_way = -1;
        double closed_bound = 0;
    };

    explicit BranchingRule(int n) : records_(n) {}

    // Among variables that are not whole in a solved relaxation, which is left at the same vertex.
    Choice choose(Relaxation& relaxation, const std::vector<int>& fractional, double cutoff);
    void learn(int variable, int way, double distance, double gain);
    double expected_gain(int variable, int way, double distance) const;

private:
    struct Record {
        double sums[2] = {};
        int counts[2] = {};
    };

    std::vector<Record> records_;
    Record all_;
    Vertex::Saved saved_;
    int64_t work_on_trials_ = 0;
};

}  // namespace zconvex::tangents
