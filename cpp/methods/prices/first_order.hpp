#pragma once

#include "common/stop.hpp"
#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// A rough solution of the relaxation, by Chambolle and Pock's primal-dual method with diagonal step sizes. An iteration
// is one pass over the matrix, so on a large program it gets near long before the simplex method does.
class FirstOrder {
public:
    explicit FirstOrder(const FloatProgram& program);

    void iterate(int count, Stop& stop);

    const std::vector<double>& point() const { return point_; }
    const std::vector<double>& row_prices() const { return prices_; }
    // For each coordinate, the integer that its price makes cheapest.
    std::vector<double> least_points() const;

private:
    // Where cost(t) + (t - target)^2 / (2 * step) is least.
    double nearest_cheap(int k, double target, double step);
    void step();
    // Gives the point and the prices steps in the ratio of their recent moves.
    void balance();

    const FloatProgram& program_;
    std::vector<double> point_;
    std::vector<double> prices_;
    std::vector<double> ahead_;  // The point, moved on by its last step.
    std::vector<double> cells_;  // By coordinate: the integer below its last value.
    std::vector<double> steps_;  // By coordinate, at the weight 1.
    std::vector<double> earlier_point_;
    std::vector<double> earlier_prices_;
    double weight_ = 1;
};

}  // namespace zconvex::prices
