#pragma once

#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// What prices prove. All that the method claims rests on this file, and on nothing in the simplex method.
//
// Give the rows any prices, and the variables those that make the sum of p_k t_k vanish at every point. The objective
// is then the sum of f_k(t_k) - p_k t_k, and no summand is below its own least value. This holds for real points too,
// with each f_k continued by lines between the integers.
class Bound {
public:
    explicit Bound(const FloatProgram& program);

    // `hints` are whole points of the box near those least values. Poor hints give a poor bound, but a true one.
    void compute(const Box& box, std::span<const double> row_prices, std::span<const double> hints);

    // No point of the box costs less.
    double value() const { return value_; }
    // What was subtracted for rounding and for the hints.
    double doubt() const { return doubt_; }

    const Estimate& price(int k) const { return prices_[k]; }

    // Whether all points at which a coordinate is t cost more than `limit`. Needs value() <= limit.
    bool excludes(int k, double t, double limit) const;
    // The part of a coordinate's interval that points which cost at most `limit` can use. Needs value() <= limit.
    std::pair<double, double> interval(int k, double lower, double upper, double limit) const;
    Box narrowed(Box box, double limit) const;

private:
    // f_k(t) - p_k t.
    Estimate net_value(int k, double t) const;
    // How far that can fall, at most, from t to `end`.
    double most_fall(int k, double t, double end, int way) const;

    // How far below that a real row can go, off the grid.
    double sag(int k, double t, double lower, double upper) const;

    const FloatProgram& program_;
    std::vector<Estimate> prices_;
    std::vector<double> hints_;
    std::vector<double> at_hints_;  // Rounded up.
    double value_ = 0;
    double doubt_ = 0;
};

}  // namespace zconvex::prices
