#pragma once

#include <vector>

#include "canonical/program.hpp"

namespace zconvex {

// A program's coordinates as the arcs of a network, whose values are flows or tensions. A `Cost` is made only where a
// pair of doubles will not do, and once for equal ones, since a million of them would take more memory than all else.
class ArcCosts {
public:
    explicit ArcCosts(canonical::Program program);

    size_t size() const { return rounded_.size(); }
    std::optional<Integer> lower(size_t arc) const { return intervals_.lower.end(arc); }
    std::optional<Integer> upper(size_t arc) const { return intervals_.upper.end(arc); }
    bool allows(size_t arc, const Integer& t) const {
        const auto least = lower(arc);
        const auto most = upper(arc);
        return (!least || *least <= t) && (!most || t <= *most);
    }
    // The arcs whose interval is more than one point.
    std::vector<int> movable() const;

    // Whether rounded(arc) is all of the arc's cost, but for rounding.
    bool is_plain(size_t arc) const { return places_[arc] < 0; }
    // Of the other arcs. It is equal where the costs are.
    int class_of(size_t arc) const { return places_[arc]; }
    const RoundedPolynomial& rounded(size_t arc) const { return rounded_[arc]; }

    // These are as in `Cost` and `Coordinate`.
    Estimate estimate(size_t arc, const Integer& t, const Integer& step) const {
        return is_plain(arc) ? rounded_[arc].estimate(t, step) : others_[places_[arc]].estimate(t, step);
    }
    Change change(size_t arc, const Integer& t, const Integer& step) const;
    Tail add_far_change(size_t arc, int direction, Change& change) const;
    Integer denominator(size_t arc) const;
    Integer telling_step(size_t arc, const Integer& t) const;

private:
    template <class Use>
    auto with_cost(size_t arc, const Use& use) const {
        return is_plain(arc) ? use(program_.costs->of(arc)) : use(others_[places_[arc]]);
    }

    canonical::Program program_;
    const canonical::Intervals& intervals_;
    std::vector<RoundedPolynomial> rounded_;
    std::vector<int> places_;  // In others_, or -1.
    std::vector<Cost> others_;
};

}  // namespace zconvex
