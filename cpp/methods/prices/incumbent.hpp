#pragma once

#include <atomic>
#include <mutex>

#include "methods/prices/collector.hpp"
#include "methods/prices/frame.hpp"

namespace zconvex::prices {

// What is known of the values of the true objective, which the program's may only approximate.
struct Resolution {
    double unit = 0;   // They differ by at least this much, if at all.
    double slack = 0;  // Each is within this much of the program's.
};

// The best point within a frame, and its rivals: those that doubles cannot tell from it. Any thread may use it.
class Incumbent final : public Collector {
public:
    Incumbent(const canonical::Program& program, const std::vector<Coordinate>& coordinates, const Frame& frame,
              const Resolution& resolution);

    // Takes the variables' distances from the origin. The point need not be feasible.
    void offer(const std::vector<double>& z) override;

    // Every better point costs at most this much. So does every point, while none is known.
    double limit() const override { return limit_.load(std::memory_order_relaxed); }
    int64_t improvements() const override { return improvements_.load(std::memory_order_relaxed); }
    bool has_point() const { return improvements() > 0; }
    // Irrational costs can tie, and no bound in doubles will ever show it. This gives up a node whose bound is that
    // close to the best cost, if the loss is also tiny beside every term, and records the loss.
    bool accepts_as_a_tie(double bound, double doubt) override;

    // These are for the times when no other thread runs.
    const std::vector<double>& point() const { return point_; }
    double highest_cost() const { return cost_.value + cost_.error; }
    // As a share of `least_change`.
    double loss() const { return loss_; }
    std::vector<std::vector<Integer>> take_rivals();

private:
    struct Rival {
        std::vector<Integer> point;
        double least_cost;
    };

    // None if it is not feasible, or is beyond a wall.
    std::optional<std::vector<Integer>> values_at(const std::vector<double>& z) const;

    const canonical::Program& program_;
    const std::vector<Coordinate>& coordinates_;
    const Frame& frame_;
    Resolution resolution_;
    std::mutex mutex_;
    std::vector<double> point_;
    std::vector<Integer> values_;
    Estimate cost_;
    std::vector<Rival> rivals_;  // With the best point, since they were last taken.
    std::optional<double> least_change_;
    double loss_ = 0;
    std::atomic<double> limit_;
    std::atomic<int64_t> improvements_ = 0;
};

}  // namespace zconvex::prices
