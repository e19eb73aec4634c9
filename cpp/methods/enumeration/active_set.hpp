#pragma once

#include <algorithm>

#include "methods/enumeration/real.hpp"

namespace zconvex::enumeration {

// The shortest w on some half-spaces' boundaries, with w = sum of multiplier * normal and no multiplier negative:
// the state of Goldfarb and Idnani's dual method. The normals are kept as QT, with Q orthonormal and T triangular.
template <class Real>
class ActiveSet {
public:
    static constexpr int no_id = -1;

    void clear(int dimension) {
        dimension_ = dimension;
        stride_ = dimension + 1;
        point.assign(dimension, 0);
        ids.clear();
        multipliers.clear();
    }

    void copy(const ActiveSet& other) {
        clear(other.dimension_);
        point = other.point;
        ids = other.ids;
        multipliers = other.multipliers;
        make_room(size());
        for (int j = 0; j < size(); ++j) {
            std::copy_n(&other.q_[j * other.stride_], dimension_, q(j));
            std::copy_n(&other.t_[j * other.stride_], j + 1, t(j));
        }
    }

    int size() const { return static_cast<int>(ids.size()); }
    int dimension() const { return dimension_; }

    // Moves the point by `violation` along a unit normal, onto one more boundary. Where the half-spaces leave no such
    // point it returns false, and the multipliers (no longer those of the point) show why.
    bool add(int id, const Real* normal, Real violation, const Real& damping) {
        Real multiplier = 0;
        while (true) {
            const Real free = split(normal);
            const bool is_independent = free > damping && size() < dimension_;
            const int blocking = first_to_vanish(damping);
            Real step = blocking < 0 ? Real(0) : multipliers[blocking] / rates_[blocking];
            const bool arrives = is_independent && (blocking < 0 || violation <= step * free);
            const bool is_stuck = !is_independent && blocking < 0;
            if (arrives) step = violation / free;
            if (is_stuck) step = violation / (free + damping * total_rate() * total_rate());
            for (int j = 0; j < size(); ++j) multipliers[j] = std::max<Real>(0, multipliers[j] - step * rates_[j]);
            multiplier += step;
            if (is_independent) {
                add_multiple(point.data(), step, q(size()), dimension_);
                violation -= step * free;
            }
            if (arrives) {
                const Real length = sqrt(free);
                const Real inverse = 1 / length;
                std::for_each(q(size()), q(size()) + dimension_, [&](Real& entry) { entry *= inverse; });
                t(size())[size()] = length;
            }
            if (arrives || is_stuck) {
                ids.push_back(id);
                multipliers.push_back(multiplier);
                return arrives;
            }
            drop(blocking);
        }
    }

    // Holds the last coordinate at `value` and removes it. False as for `add`.
    bool fix_last(const Real& value, const Real& tolerance, const Real& damping) {
        const Real distance = abs(value - point.back());
        axis_.assign(dimension_, 0);
        axis_.back() = value > point.back() ? 1 : -1;
        const bool is_there = distance <= tolerance;
        bool fixed = add(no_id, axis_.data(), is_there ? Real(0) : distance, damping);
        if (!fixed && is_there) {  // The boundaries hold the coordinate already. One must give way, on the other side.
            pop();
            axis_.back() = -axis_.back();
            fixed = add(no_id, axis_.data(), 0, damping);
        }
        pop();
        if (fixed) eliminate_axis();
        --dimension_;
        point.pop_back();
        return fixed;
    }

    Vector<Real> point;
    Vector<int> ids;
    Vector<Real> multipliers;

private:
    Real* q(int j) { return &q_[j * stride_]; }
    Real* t(int j) { return &t_[j * stride_]; }

    void make_room(int columns) {
        const size_t needed = static_cast<size_t>(columns) * stride_;
        if (q_.size() >= needed) return;
        q_.resize(needed);
        t_.resize(needed);
    }

    void pop() {
        ids.pop_back();
        multipliers.pop_back();
    }

    // Writes normal = sum of rate * active normal + a rest orthogonal to them, which becomes the next column of Q.
    // Returns the squared length of that rest.
    Real split(const Real* normal) {
        make_room(size() + 1);
        Real* rest = q(size());
        Real* parts = t(size());
        std::copy_n(normal, dimension_, rest);
        std::fill_n(parts, size(), 0);
        Real free = 0;
        for (int pass = 0; pass < 2 && free < 0.01; ++pass) {  // After cancellation, once more keeps Q orthonormal.
            for (int j = 0; j < size(); ++j) {
                const Real part = dot(q(j), rest, dimension_);
                parts[j] += part;
                add_multiple(rest, -part, q(j), dimension_);
            }
            free = dot(rest, rest, dimension_);
        }
        rates_.assign(parts, parts + size());
        for (int j = size() - 1; j >= 0; --j) {
            rates_[j] = rates_[j] / t(j)[j];
            add_multiple(rates_.data(), -rates_[j], t(j), j);
        }
        return free;
    }

    Real total_rate() const {
        Real total = 1;
        for (const Real& rate : rates_) total += abs(rate);
        return total;
    }

    int first_to_vanish(const Real& damping) const {
        const Real noise = 1000 * damping * total_rate();
        int first = -1;
        for (int j = 0; j < size(); ++j) {
            if (!(rates_[j] > noise)) continue;
            if (first < 0 || multipliers[j] * rates_[first] < multipliers[first] * rates_[j]) first = j;
        }
        return first;
    }

    void rotate_rows(int i, const Rotation<Real> rotate) {
        for (int j = i; j < size(); ++j) rotate(t(j)[i], t(j)[i + 1]);
        Real* first = q(i);
        Real* second = q(i + 1);
        for (int place = 0; place < dimension_; ++place) rotate(first[place], second[place]);
    }

    void drop(int index) {
        ids.erase(ids.begin() + index);
        multipliers.erase(multipliers.begin() + index);
        for (int j = index; j < size(); ++j) std::copy_n(t(j + 1), j + 2, t(j));
        for (int i = index; i < size(); ++i) rotate_rows(i, {t(i)[i], t(i)[i + 1]});
    }

    // The column after the last belongs to the axis. Rotating it into Q's first column frees the others of it.
    void eliminate_axis() {
        Real* axis = t(size());
        for (int i = size() - 1; i >= 0; --i) {
            const Rotation<Real> rotate(axis[i], axis[i + 1]);
            rotate(axis[i], axis[i + 1]);
            t(i)[i + 1] = 0;
            rotate_rows(i, rotate);
        }
        for (int j = 0; j < size(); ++j) {
            std::copy_n(q(j + 1), dimension_, q(j));
            std::copy(t(j) + 1, t(j) + j + 2, t(j));
        }
    }

    int dimension_ = 0;
    int stride_ = 1;
    Vector<Real> q_;
    Vector<Real> t_;
    Vector<Real> rates_;
    Vector<Real> axis_;
};

}  // namespace zconvex::enumeration
