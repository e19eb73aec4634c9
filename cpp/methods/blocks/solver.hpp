#pragma once

#include "methods/blocks/strategy.hpp"
#include "methods/prices/preview.hpp"

namespace zconvex::blocks {

// The course of a solve: a frame near the optimum of the relaxation, and then the strategy that suits the structure.
// Its functions are those of prices::Search.
class Solver {
public:
    Solver(canonical::Program program, Structure structure, double unit)
        : program_(std::move(program)), structure_(std::move(structure)), root_(program_, {.unit = unit}) {}

    State advance(const std::vector<Integer>& known, int threads, Stop& stop);

    std::vector<std::vector<Integer>> take_points();
    double loss() { return root_.has_incumbent() ? root_.incumbent().loss() : 0; }
    double bound() const;
    Total base() const { return preview_ ? preview_->base() : root_.base(); }
    double outlook() const { return strategy_ ? strategy_->outlook() : 0; }
    Effort effort() const { return strategy_ ? strategy_->effort() : Effort(); }

private:
    State begin(const std::vector<Integer>& known, Stop& stop);

    canonical::Program program_;
    Structure structure_;
    std::unique_ptr<Preview> preview_;  // Until there is a strategy.
    Root root_;
    std::unique_ptr<Strategy> strategy_;
    int64_t improvements_at_the_walls_ = 0;  // When they were last tested.
};

}  // namespace zconvex::blocks
