#pragma once

#include "methods/blocks/block.hpp"

namespace zconvex::blocks {

struct Point {
    std::vector<double> z;
    Estimate cost;  // With the charges.
};

// One search through a block's box, and the points that it finds.
class BlockSearch final : private Collector {
public:
    struct Aim {
        double limit = 0;       // Points that cost more are not wanted.
        double resolution = 0;  // Differences of costs far below this do not matter.
        // After a point is found, only those are wanted that are cheaper by this much. Without it, all stay wanted.
        std::optional<double> margin = {};
        bool minds_rounding = true;  // Else the margin is widened to what rounding hides.
        size_t most_points = SIZE_MAX;
        // Some 0.3 s. Blocks are solved again and again, so harder ones do not pay.
        int64_t most_work = 150'000'000;
    };

    BlockSearch(Block& block, const Aim& aim) : block_(block), aim_(aim) {}

    // False if the block is too hard, or has too many points. Else all that are wanted have been found.
    bool run(Stop& stop);

    void offer(const std::vector<double>& z) override;
    std::vector<Point>& points() { return points_; }
    // After a search that has ended: no point costs less.
    double floor() const { return std::min(floor_, aim_.limit); }
    // After a search without a margin that has not ended: all wanted points lie within this.
    const Box& box() const { return box_; }
    int64_t work() const { return work_; }

private:
    static constexpr double below_every_cost = -1e200;  // It ends a search at once.

    double limit() const override { return points_.size() > aim_.most_points ? below_every_cost : aim_.limit; }
    bool accepts_as_a_tie(double bound, double doubt) override;

    Block& block_;
    Aim aim_;
    std::vector<Point> points_;
    double floor_ = HUGE_VAL;
    Box box_;
    int64_t work_ = 0;
};

}  // namespace zconvex::blocks
