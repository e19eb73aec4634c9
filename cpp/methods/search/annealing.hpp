#pragma once

#include "methods/search/allowance.hpp"
#include "methods/search/chain.hpp"

namespace zconvex::search {

// Walks among feasible points along chains, uphill too by a random margin that shrinks as the walk goes on.
class Annealing {
public:
    Annealing(State& state, Chain& chain) : state_(state), model_(state.model), chain_(chain) {}

    // `heat`, from 0 to 1, is how much of the present point the walk may forget.
    void run(double heat, Allowance allowance, Random& random);
    // Takes only moves that do not raise the cost, until some sweeps have gained nothing.
    void descend(Allowance allowance, Random& random);
    // Takes moves whatever they cost, until about `count` variables have moved.
    void scramble(int64_t count, Random& random);

private:
    void calibrate(Allowance allowance, Random& random);
    void sweep(double temperature, int count, Random& random);
    bool propose(int variable, Random& random);

    State& state_;
    const Model& model_;
    Chain& chain_;
    int next_variable_ = 0;
    double hot_ = 0, cold_ = 0;
};

}  // namespace zconvex::search
