#pragma once

#include <optional>
#include <span>

#include "methods/shared/directions.hpp"
#include "problem/cost.hpp"

namespace zconvex {

// A test vector with one of its two signs.
struct Direction {
    size_t vector = 0;
    bool negated = false;
};

// The objective along point + length * direction, a Z-convex function of the length.
class Line {
public:
    Line(const Directions& directions, Direction direction, std::span<const Coordinate> coordinates,
         std::span<const Integer> point);

    // The greatest length that keeps a feasible point feasible; none on a ray.
    const std::optional<Integer>& room() const { return room_; }

    // A length from `least` on that is sure to improve, if `least` does or is too short for rounded values to tell.
    std::optional<Integer> improving_length(const Integer& least) const;

    // The best length, by doubling and then bisection from one that improves; none if the objective falls without end.
    std::optional<Integer> best_length(Integer improving) const;

    // On a ray: how the objective ends, with the limit of its change per step where that is known.
    Tail far_change(Change& change) const;

private:
    template <class Visit>
    void for_each_move(const Visit& visit) const;
    Change change(const Integer& from, const Integer& to) const;
    bool falls(const Integer& from, const Integer& to) const;

    const Directions& directions_;
    Direction direction_;
    std::span<const Coordinate> coordinates_;
    std::span<const Integer> point_;
    std::optional<Integer> room_;
};

}  // namespace zconvex
