#pragma once

#include "methods/search/state.hpp"

namespace zconvex::search {

// Builds a short test vector at a feasible point: one step, and then for each row that is violated a step that mends
// it, until none is. Under a cardinality row that gives an exchange, under assignment or flow rows a cycle, and under
// conflict rows an insertion with the removals that it forces.
//
// The state's rows follow the chain as it grows. Every chain must end in `commit` or `discard`.
class Chain {
public:
    explicit Chain(State& state) : state_(state), model_(state.model), locked_(model_.size + model_.groups.size()) {}

    // Each of these returns false if it found no feasible vector.
    bool from_variable(int variable, Random& random);
    // Flips a 0-1 variable along with those that strong products tie to it.
    bool from_cluster(int variable, Random& random);
    bool from_direction(Random& random);
    // Gives `variable` its value in `target`, which is feasible, and mends rows with values from there only.
    bool towards(const Point& target, int variable, Random& random);

    // Adds the steps that give a variable, or its whole group, the value in `target`, and mends nothing.
    void adopt(const Point& target, int variable);

    double change();
    size_t length() const { return steps_.size(); }
    void commit();
    void discard();

private:
    struct Choice;

    int lock_of(int variable) const {
        return model_.group_of[variable] < 0 ? variable : model_.size + model_.group_of[variable];
    }
    void push(Step step);
    void push_choosing(int variable);
    void push_replacement(int dropped, bool at_random, Random& random);
    int64_t opening_length(int variable, Random& random) const;
    bool mend(Random& random);
    bool mend_row(int row, bool at_random, Random& random);

    State& state_;
    const Model& model_;
    std::vector<Step> steps_;
    std::vector<char> locked_;  // No variable or group moves twice.
    double curve_change_ = 0;
};

}  // namespace zconvex::search
