#pragma once

#include <numeric>

#include "methods/enumeration/active_set.hpp"
#include "methods/enumeration/relaxation.hpp"

namespace zconvex::enumeration {

// A lower bound on |w|^2 as a convex function of one coordinate: its value at a point, and half its slope there.
template <class Real>
struct Tangent {
    Real value;
    Real slope;
};

// The continuous problem that is left when the last coordinates of w are fixed: the shortest rest in the half-spaces.
//
// Its bounds never trust the solution. They are distances to one half-space, a mean of the given ones weighted by
// whatever multipliers were reached.
template <class Real>
class Node {
public:
    explicit Node(const Relaxation<Real>& relaxation) : relaxation_(&relaxation) {}

    // Both stop refining once the squared length passes `room`, and return the bound on it.
    Real solve_root(const Real* room, Stop& stop) {
        live_.resize(relaxation_->half_spaces.size());
        std::iota(live_.begin(), live_.end(), 0);
        offsets_.clear();
        for (const HalfSpace<Real>& half : relaxation_->half_spaces) offsets_.push_back(half.offset);
        active_.clear(relaxation_->rank());
        is_solved_ = settle(room, &stop);
        aggregate(dimension());
        return distance_bound(demand_, dot(mean_.data(), mean_.data(), dimension()), 0).value;
    }

    Tangent<Real> solve_child(const Node& parent, const Real& w, const Real& room) {
        const int level = parent.dimension() - 1;
        live_ = parent.live_;
        offsets_.resize(parent.offsets_.size());
        for (const int id : live_) offsets_[id] = parent.offsets_[id] + normal(id)[level] * w;
        active_.copy(parent.active_);
        const Real& unit = relaxation_->factor.columns[level][level];
        const Real tolerance = noise() * (abs(w) + sqrt(length())) + negligible * unit;
        is_solved_ = active_.fix_last(w, tolerance, relaxation_->damping) && settle(&room, nullptr);
        aggregate(level + 1);
        return distance_bound(demand_, dot(mean_.data(), mean_.data(), level), mean_[level]);
    }

    // Readies a node that was not cut off for `child_bound` and `solve_child`.
    void open() {
        best_last_ = active_.point.back();
        if (!is_solved_) active_.clear(dimension());
        inner_length_ = dot(mean_.data(), mean_.data(), dimension() - 1);
    }

    // What this node's multipliers say of the coordinates before the last, once that is w.
    Tangent<Real> child_bound(const Real& w) const {
        const Real& pull = mean_[dimension() - 1];
        return distance_bound(demand_ - pull * w, inner_length_, pull);
    }

    int dimension() const { return active_.dimension(); }
    const Real& best_last() const { return best_last_; }
    bool is_solved() const { return is_solved_; }
    bool is_unconstrained() const { return live_.empty(); }
    const ActiveSet<Real>& solution() const { return active_; }
    const Vector<int>& live() const { return live_; }

private:
    // Integer points differ by whole units of a form or a coordinate, so this share of one is not worth a step.
    static constexpr double negligible = 1e-7;

    const Real* normal(int id) const { return relaxation_->half_spaces[id].normal.data(); }
    Real length() const { return dot(active_.point.data(), active_.point.data(), dimension()); }
    Real noise() const { return 20 * relaxation_->margin; }

    bool settle(const Real* room, Stop* stop) {
        slacks_.resize(live_.size());
        for (size_t steps_left = 3 * (live_.size() + dimension()) + 10; steps_left > 0; --steps_left) {
            if (stop != nullptr) stop->check();
            const Real squared = length();
            if (room != nullptr && squared > *room) return true;
            int worst = -1;
            Real least = -noise() * sqrt(squared);
            for (size_t i = 0; i < live_.size(); ++i) {
                const int id = live_[i];
                const bool is_active = std::find(active_.ids.begin(), active_.ids.end(), id) != active_.ids.end();
                slacks_[i] = is_active ? Real(0) : offsets_[id] + dot(normal(id), active_.point.data(), dimension());
                if (slacks_[i] < least && !is_noise(id, slacks_[i])) {
                    least = slacks_[i];
                    worst = id;
                }
            }
            if (worst < 0) {
                if (room != nullptr) forget_distant(*room - squared);
                return true;
            }
            if (!active_.add(worst, normal(worst), -least, relaxation_->damping)) return false;
        }
        return false;
    }

    bool is_noise(int id, const Real& slack) const { return slack * relaxation_->half_spaces[id].scale > -negligible; }

    // The points worth a look lie within a ball around the solution. Half-spaces that contain it are of no more use.
    void forget_distant(const Real& squared_radius) {
        size_t kept = 0;
        for (size_t i = 0; i < live_.size(); ++i) {
            const int id = live_[i];
            const Real reach = squared_radius * relaxation_->half_spaces[id].leading_lengths[dimension()];
            if (slacks_[i] <= 0 || slacks_[i] * slacks_[i] <= reach) live_[kept++] = id;
        }
        live_.resize(kept);
    }

    void aggregate(int width) {
        mean_.assign(width, 0);
        demand_ = 0;
        const Real total = std::accumulate(active_.multipliers.begin(), active_.multipliers.end(), Real(0));
        if (!(total > 0)) return;
        const Real inverse = 1 / total;
        for (int j = 0; j < active_.size(); ++j) {
            const Real weight = active_.multipliers[j] * inverse;
            add_multiple(mean_.data(), weight, normal(active_.ids[j]), width);
            demand_ -= weight * offsets_[active_.ids[j]];
        }
    }

    Tangent<Real> distance_bound(const Real& demand, const Real& squared_normal, const Real& pull) const {
        if (!(demand > 0)) return {0, 0};
        const Real multiplier = demand / (squared_normal + relaxation_->damping);
        return {multiplier * demand, -multiplier * pull};
    }

    const Relaxation<Real>* relaxation_;
    Vector<int> live_;
    Vector<Real> offsets_;  // By half-space, with the fixed coordinates put in.
    Vector<Real> slacks_;
    ActiveSet<Real> active_;
    bool is_solved_ = false;
    Vector<Real> mean_;  // Every feasible rest has mean'w >= demand.
    Real demand_ = 0;
    Real inner_length_ = 0;
    Real best_last_ = 0;
};

}  // namespace zconvex::enumeration
