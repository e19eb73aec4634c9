#pragma once

#include <utility>

#include "methods/enumeration/program.hpp"

namespace zconvex::enumeration {

// normal'w + offset >= 0, with a normal of length 1. One unit of the form it comes from is 1 / `scale` of that slack.
template <class Real>
struct HalfSpace {
    Vector<Real> normal;
    Real offset;
    Real scale;
    int form;
    Vector<Real> leading_lengths;  // Entry d is the squared length of the normal's first d entries.
};

// A program in floating point, as the search for a short w = Ry - target within half-spaces.
//
// Why rounding cuts nothing off. Let k be the rank, u the unit roundoff and S^2 = sum G_jj y_j^2 + |target|^2. By the
// backward error bounds of Cholesky's method and of triangular solves (Higham, Accuracy and Stability of Numerical
// Algorithms, chapters 8 and 10), the computed |w|^2 is off by at most 4 (k + 8)^2 u S^2, and any mean of computed
// slacks by at most E S, with E = 6 (k + 8)^1.5 u. A multiplier t on that mean makes the latter
// 2 t E S <= damping t^2 + 9 (k + 8)^2 u S^2. So G's diagonal is lowered and |target|^2 raised by the share `margin`,
// and each dual bound gives up damping t^2. What is computed is then a true lower bound at every y.
template <class Real>
class Relaxation {
public:
    Relaxation(const Program& program, Stop& stop)
        : margin(margin_for(program.rank())),
          damping(4.0 * (program.rank() + 8) * unit_roundoff<Real>),
          factor(lowered_factor(gram_of(program), stop)),
          target(to_reals<Real>(program.definite().linear)),
          constant_(program.definite().constant) {
        for (Real& entry : target) entry *= -0.5;
        factor.solve_transposed(target);
        depth_ = (1 + margin) * dot(target.data(), target.data(), rank()) + margin;
        for (size_t index = 0; index < program.forms.size(); ++index) {
            stop.check();
            add_half_spaces(program.forms[index], static_cast<int>(index));
        }
    }

    static Matrix<Real> gram_of(const Program& program) {
        Matrix<Real> gram;
        for (const Vector<Integer>& row : program.definite().gram) gram.push_back(to_reals<Real>(row));
        return gram;
    }

    static Triangle<Real> lowered_factor(Matrix<Real> gram, Stop& stop) {
        const Real kept = 1 - margin_for(static_cast<int>(gram.size()));
        for (size_t j = 0; j < gram.size(); ++j) gram[j][j] *= kept;
        Triangle<Real> result;
        if (!result.factor(std::move(gram), stop)) throw Imprecise{};
        return result;
    }

    int rank() const { return factor.size(); }

    // No point worth `value` or less has a squared length beyond this.
    Real room_for(const Integer& value) const {
        const Real rise = to_real<Real>(value - constant_);
        return rise + depth_ + margin * (abs(rise) + depth_);
    }

    // No point with this squared length or more is worth less.
    Integer least_value(const Real& length) const {
        const Real rise = length - depth_ - margin * (length + depth_);
        const Integer whole = to_integer(rise);
        return constant_ + whole + (rise > 0 && rise < largest_coordinate<Real> && to_real<Real>(whole) < rise ? 1 : 0);
    }

    // How much of the objective the margins blur.
    Real blur() const { return 3 * margin * depth_; }

    Vector<Real> coordinates(Vector<Real> w) const {
        add_multiple<Real>(w.data(), 1, target.data(), rank());
        factor.solve(w);
        return w;
    }

    Real margin;
    Real damping;
    Triangle<Real> factor;
    Vector<Real> target;
    Vector<HalfSpace<Real>> half_spaces;

private:
    static Real margin_for(int rank) { return 20.0 * (rank + 8) * (rank + 8) * unit_roundoff<Real>; }

    void add_half_spaces(const Form& form, int index) {
        if (!form.lower && !form.upper) return;
        Vector<Real> normal = to_reals<Real>(form.normal);
        factor.solve_transposed(normal);
        const Real scale = sqrt(dot(normal.data(), normal.data(), rank()));
        if (!(scale > 0)) return;
        const Real inverse = 1 / scale;
        Vector<Real> leading_lengths(1, 0);
        for (Real& entry : normal) {
            entry *= inverse;
            leading_lengths.push_back(leading_lengths.back() + entry * entry);
        }
        const auto add = [&](const Integer& slack_at_origin) {
            constexpr int64_t out_of_reach = 300;  // In bits. Leaving a limit out only relaxes.
            if (is_double<Real> && slack_at_origin.sign() > 0 && slack_at_origin.bit_length() > out_of_reach) return;
            const Real slack = to_real<Real>(slack_at_origin) * inverse;
            const Real offset = slack + margin * abs(slack) + dot(normal.data(), target.data(), rank());
            half_spaces.push_back({normal, offset, scale, index, leading_lengths});
        };
        if (form.lower) add(form.offset - *form.lower);
        for (Real& entry : normal) entry = -entry;
        if (form.upper) add(*form.upper - form.offset);
    }

    Integer constant_;
    Real depth_;  // How far the least value over all real y lies below the value at the origin, at most.
};

}  // namespace zconvex::enumeration
