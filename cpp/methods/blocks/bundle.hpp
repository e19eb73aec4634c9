#pragma once

#include <span>
#include <vector>

#include "common/stop.hpp"

namespace zconvex::blocks {

// The points of each block that are known so far. Under any prices of the shared rows, the cheapest of them
// overestimate the bound. It only guides.
class Bundle {
public:
    // With how many equal blocks each stands for.
    Bundle(const std::vector<double>& counts, size_t rows);

    void add(size_t block, double cost, std::span<const double> use);
    // Of a block that has a point. Points are numbered as they were added.
    size_t cheapest(size_t block, std::span<const double> prices) const;
    double value(std::span<const double> prices) const;

    // The prices at which the value, less the sum of (price - centre)^2 / (2 * reach), is highest up to `tolerance`.
    // `scale` is a typical difference of costs.
    std::vector<double> best_prices(std::span<const double> centre, std::span<const double> reach, double scale,
                                    double tolerance, Stop& stop) const;

    struct Points {
        double count;
        std::vector<double> costs;
        std::vector<double> uses;  // One point after another.
    };

private:
    double net_cost(const Points& points, size_t k, std::span<const double> prices) const;

    size_t rows_;
    std::vector<Points> blocks_;
};

}  // namespace zconvex::blocks
