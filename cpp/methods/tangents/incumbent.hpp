#pragma once

#include <algorithm>
#include <functional>
#include <optional>

#include "methods/tangents/relaxation.hpp"

namespace zconvex::tangents {

// The best point. The caller keeps it, and judges each point by the problem as it was stated.
class Incumbent {
public:
    struct Judgement {
        double value;
        double tolerance;  // A bound that comes this close proves the point optimal.
        double noise;      // No bound can be expected to come closer.
    };
    // None for a point that is not feasible. The largest cost is that of the scaling, and says what counts as near 0.
    using Judge = std::function<std::optional<Judgement>(std::span<const double> point, double largest_cost)>;

    Incumbent(const Program& program, Judge judge, double largest_cost)
        : program_(program), judge_(std::move(judge)), largest_cost_(largest_cost) {}

    // Takes a relaxation whose integers are fixed, and offers its point. The tangents fit as closely as a proof needs,
    // or else until the point is within `slack` of the best with these integers.
    void settle(Relaxation& relaxation, double slack);
    // Returns whether it is feasible.
    bool offer(std::vector<double> point);

    // A large offset in the objective must not excuse a poor point, so the tolerance is also relative to the gap at
    // first.
    void set_first_bound(double bound) { first_bound_ = bound; }

    bool exists() const { return !point_.empty(); }
    const std::vector<double>& point() const { return point_; }
    double value() const { return value_; }
    double tolerance() const {
        return std::min(tolerance_, std::max(noise_, share_of_first_gap * (value_ - first_bound_)));
    }
    double cutoff() const { return value_ - tolerance(); }

private:
    void offer_from_inside(Relaxation& relaxation, const Relaxation::Fit& fit);

    static constexpr double share_of_first_gap = 1e-6;

    const Program& program_;
    Judge judge_;
    double largest_cost_;
    Vertex::Saved outside_;
    std::vector<double> point_;
    double value_ = infinity;
    double tolerance_ = 0;
    double noise_ = 0;
    double first_bound_ = -infinity;
};

// How far from a whole number an integer may be, for its point to be worth rounding.
constexpr double nearly_whole = 1e-7;

inline double distance_to_whole(double x) { return std::abs(x - std::round(x)); }

}  // namespace zconvex::tangents
