#pragma once

#include "methods/blocks/block_search.hpp"
#include "methods/blocks/bundle.hpp"
#include "methods/blocks/strategy.hpp"

namespace zconvex::blocks {

// The use that a point of a block makes of the first so many shared rows and totals.
std::vector<double> use_of(const Block& block, std::span<const double> z, size_t rows);
// What a point of a block costs without the charges, or none if it is not feasible.
std::optional<Estimate> own_cost(Block& block, std::span<const double> z);
// Makes a block pay these prices for its use.
void charge(Block& block, std::span<const double> prices);

// Prices on the shared rows, and what they prove. Each row is a block too, so the payments cancel at every feasible
// point, and no point costs less than the sum of the blocks' least costs with their payments.
struct Priced {
    std::vector<double> prices;
    std::vector<double> floors;  // By block: none of its points costs less.
    double bound = -HUGE_VAL;
};

// Improves the prices by a proximal bundle method. Each step is a pass that minimises every block in integers. Hard
// blocks get only a short search, which proves nothing, until the prices have come to rest.
class Ascent {
public:
    // The blocks must outlive it. `scales` are the sizes of the rows' coefficients.
    Ascent(std::vector<Block>& blocks, std::vector<double> prices, std::vector<double> scales, double unit);

    // False if a block is too hard.
    bool step(int threads, Stop& stop, Effort& effort);
    bool is_over() const { return trial_.empty(); }
    const Priced& best() const { return best_; }
    // Differences of the bound below this do not matter.
    double tolerance() const { return tolerance_; }

private:
    // Leaves the floor at -infinity if the search was cut short. Returns its work, or -1 if the block is too hard.
    int64_t minimise(size_t block, Priced& priced, Stop& stop);
    void remember(size_t block, const std::vector<double>& z);
    void choose_trial(Stop& stop);

    std::vector<Block>& blocks_;
    std::vector<double> scales_;
    Bundle bundle_;
    std::vector<std::vector<std::vector<double>>> points_;  // Those of the bundle.
    double copies_ = 0;
    double typical_cost_;
    double tolerance_;
    double reach_;
    Priced best_;
    std::vector<double> centre_;  // The best prices by the bundle, whether or not their bound is proved.
    bool is_centre_proved_ = false;
    std::vector<double> trial_;
    double promise_ = 0;  // The gain that the bundle expects of the trial.
    int steps_ = 0;
};

}  // namespace zconvex::blocks
