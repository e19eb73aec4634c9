#pragma once

#include "methods/enumeration/node.hpp"

namespace zconvex::enumeration {

// The shape of the region to be searched, an ellipsoid cut by half-spaces, as a metric to reduce the basis in.
//
// It is the Hessian of |w|^2 / 2 - weight * sum log(slack) at that function's minimum: Dikin's ellipsoid on the central
// path. A narrow interval, or a bound that the objective presses against, is a thin direction in it, so that the
// reduced basis branches on it early, as in Lenstra's algorithm. Nothing here needs to be accurate.
template <class Real>
class Shape {
public:
    Shape(const Relaxation<Real>& relaxation, const Node<Real>& root, const Real& radius)
        : rank_(relaxation.rank()), weight_(radius / rank_), point_(root.solution().point) {
        const ActiveSet<Real>& active = root.solution();
        for (const int id : root.live()) {
            const HalfSpace<Real>& half = relaxation.half_spaces[id];
            const Real at_optimum = half.offset + dot(half.normal.data(), point_.data(), rank_);
            const Real slack = std::max<Real>(at_optimum, 0) + widening / half.scale;
            const auto place = std::find(active.ids.begin(), active.ids.end(), id);
            const Real pressure = place == active.ids.end() ? Real(0) : active.multipliers[place - active.ids.begin()];
            walls_.push_back({&half, slack, pressure + weight_ / slack});
        }
    }

    Matrix<Real> metric(const Program& program, Stop& stop) {
        for (int step = 0; step < most_newton_steps && newton_step(stop);) ++step;
        Matrix<Real> gram = Relaxation<Real>::gram_of(program);
        for (const Wall& wall : walls_) {
            stop.check();
            const Real width = std::max<Real>(wall.slack * wall.half->scale, thinnest);
            add_square(gram, weight_ / (width * width), to_reals<Real>(program.forms[wall.half->form].normal));
        }
        return gram;
    }

private:
    // In units of a form: how far walls are moved out so that there is an interior, and the least width that counts.
    static constexpr double widening = 0.25;
    static constexpr double thinnest = 0.03;
    static constexpr int most_newton_steps = 20;

    struct Wall {
        const HalfSpace<Real>* half;
        Real slack;
        Real pressure;
    };

    static void add_square(Matrix<Real>& lower_triangle, const Real& weight, const Vector<Real>& vector) {
        for (size_t j = 0; j < vector.size(); ++j) {
            if (vector[j] != 0) add_multiple(lower_triangle[j].data(), weight * vector[j], vector.data(), j + 1);
        }
    }

    // The pressure that would balance a wall where it stands.
    Real balance(const Wall& wall) const {
        return std::max(weight_, wall.pressure * thinnest / wall.half->scale) / wall.slack;
    }

    // One primal-dual step. Returns whether another is worth while.
    bool newton_step(Stop& stop) {
        Matrix<Real> hessian(rank_, Vector<Real>(rank_, 0));
        Vector<Real> move(rank_);
        for (int j = 0; j < rank_; ++j) {
            hessian[j][j] = 1;
            move[j] = -point_[j];
        }
        for (const Wall& wall : walls_) {
            stop.check();
            add_square(hessian, wall.pressure / wall.slack, wall.half->normal);
            add_multiple(move.data(), balance(wall), wall.half->normal.data(), rank_);
        }
        Triangle<Real> factor;
        if (!factor.factor(std::move(hessian), stop)) return false;
        factor.solve_transposed(move);
        factor.solve(move);

        Vector<Real> growths;
        Real length = 1;
        Real largest = 0;
        for (const Wall& wall : walls_) {
            growths.push_back(dot(wall.half->normal.data(), move.data(), rank_) / wall.slack);
            if (length * growths.back() < -0.9) length = -0.9 / growths.back();
            largest = std::max(largest, abs(growths.back()));
        }
        add_multiple(point_.data(), length, move.data(), rank_);
        for (size_t i = 0; i < walls_.size(); ++i) {
            Wall& wall = walls_[i];
            wall.pressure = std::max(0.1 * wall.pressure, balance(wall) - wall.pressure * growths[i]);
            wall.slack *= 1 + length * growths[i];
        }
        return largest > 0.2;
    }

    int rank_;
    Real weight_;
    Vector<Real> point_;
    Vector<Wall> walls_;
};

}  // namespace zconvex::enumeration
