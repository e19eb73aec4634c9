#pragma once

#include "methods/search/allowance.hpp"

namespace zconvex::search {

// Tabu search by unit steps and by exchanges within groups. It may violate rows, at a price that rises while it does
// and falls while it does not, so the walk keeps crossing the boundary of the feasible set. It does not see curves.
class Tabu {
public:
    explicit Tabu(State& state) : state_(state), model_(state.model) {}

    void improve(Allowance allowance, Random& random) { run(false, allowance, random); }
    // Ends at the first feasible point.
    void reach_feasibility(Allowance allowance, Random& random);

private:
    struct Move {
        Step step{-1, 0};
        double score = infinity;
        int ties = 0;
    };
    struct Sides {
        double up = 0, down = 0;
    };

    void run(bool until_feasible, Allowance& allowance, Random& random);
    bool mend_greedily(Random& random);
    void prepare();
    Move best_move(Random& random);
    Move best_move_in_violated_rows(Random& random);
    void consider_loose(int j, Move& best, Random& random) const;
    void consider_group(int group, Move& best, Random& random) const;
    void consider(Step step, double score, double cost_change, double penalty, Move& best, Random& random) const;
    void take(Step step, int64_t tenure);
    void add_penalties(int row, int64_t activity, double weight);
    void set_walls(int j);

    State& state_;
    const Model& model_;
    std::vector<double> weights_;   // Of the rows.
    std::vector<Sides> penalties_;  // The change in weighted violation by a unit step.
    std::vector<Sides> walls_;      // Infinite where a bound forbids that step, else 0.
    std::vector<int64_t> barred_until_;
    double price_ = 1;  // Of a unit of weighted violation.
    int64_t now_ = 0;
};

}  // namespace zconvex::search
