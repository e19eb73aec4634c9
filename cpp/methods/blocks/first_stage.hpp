#pragma once

#include <set>

#include "methods/blocks/block_search.hpp"
#include "methods/prices/team.hpp"

namespace zconvex::blocks {

// At any values x of the shared variables, the blocks together cost at least value + slopes * (x - place).
struct Plane {
    std::vector<double> place;
    double value = 0;
    std::vector<double> slopes;

    double at(std::span<const double> x) const;
};

// The shared variables with their own rows and costs, and planes in place of the blocks (Benders' master program).
class FirstStage final : private Collector {
public:
    struct Candidates {
        std::vector<Point> points;  // The lowest bound first.
        double bound = 0;           // Of every point of the box that is not settled.
    };

    // `least` is a bound on the cost of all blocks.
    FirstStage(FloatProgram program, double least);

    const FloatProgram& program() const { return program_; }
    void add(Plane plane) { planes_.push_back(std::move(plane)); }
    void settle(const std::vector<double>& x) { settled_.insert(x); }
    size_t settled() const { return settled_.size(); }

    // Infinite if the point misses a row.
    double bound_at(std::span<const double> x) const;
    // Up to so many of the unsettled points of a box whose bounds are lowest. If there is none, none is within the
    // limit.
    Candidates candidates(const Box& box, double limit, size_t count, Stop& stop, Effort& effort);

private:
    FloatProgram with_planes(const Box& box, double limit) const;
    void offer(const std::vector<double>& z) override;
    double limit() const override { return found_.bound; }

    FloatProgram program_;
    double least_;
    double least_of_its_own_;
    std::vector<Plane> planes_;
    std::set<std::vector<double>> settled_;
    Pseudocosts pseudocosts_;
    Candidates found_;
    size_t wanted_ = 0;
};

}  // namespace zconvex::blocks
