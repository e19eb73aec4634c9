#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "common/stop.hpp"
#include "methods/shared/line.hpp"

namespace zconvex {

// The paper's augmentation scheme. A point is the vector of its coordinates' values. By the main theorem, a point
// that no vector of a test set improves is optimal; with fewer directions it is merely a local minimum.
class Augmentation {
public:
    enum class Ending {
        minimum,     // No direction improves the point.
        infeasible,  // No direction lessens the violation of the intervals. That proves nothing for a truncated set.
        unbounded,   // The objective falls without bound along ray().
        no_minimum,  // It falls for ever along ray(), perhaps towards a limit.
        stopped,
    };
    struct Step {
        Direction direction;
        Integer length;
    };

    // Directions that are no test set may miss a ray and zigzag along it for ever; `most_steps` then ends a call.
    explicit Augmentation(const Directions& directions, size_t most_steps = SIZE_MAX)
        : directions_(directions), most_steps_(most_steps) {}

    // Moves any point of the lattice into the intervals, by minimising the total distance to them, itself Z-convex.
    Ending reach_feasibility(std::span<const Coordinate> coordinates, std::span<Integer> point, Stop& stop);
    // Improves a feasible point until no direction does.
    Ending minimize(std::span<const Coordinate> coordinates, std::span<Integer> point, Stop& stop);

    // Of the last call.
    const std::vector<Step>& steps() const { return steps_; }
    Direction ray() const { return ray_; }

private:
    std::optional<Ending> look_for_ray(Stop& stop);
    Ending descend(Stop& stop, const std::function<bool()>& is_done);
    std::optional<Step> find_step(const Integer& scale, Stop& stop);
    double settled_sum(Direction direction, const Integer& scale);
    void take(Step step, const Integer& scale);
    void price_moves(size_t coordinate, const Integer& scale);
    void price(uint32_t move, const Integer& step);
    Line line(Direction direction) const { return {directions_, direction, coordinates_, point_}; }

    const Directions& directions_;
    size_t most_steps_;
    std::span<const Coordinate> coordinates_;
    std::span<Integer> point_;
    std::vector<double> floors_;  // Per move at the current scale, a lower bound on its change of the objective.
    double threshold_ = 0;        // No sum of floors from here up belongs to an improving step.
    std::vector<std::pair<double, Direction>> candidates_;
    std::vector<Step> steps_;
    Direction ray_;
};

}  // namespace zconvex
