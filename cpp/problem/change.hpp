#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "common/total.hpp"

namespace zconvex {

// The true value lies within `error` of `value`. After an overflow either may be infinite or NaN, so that both of the
// tests below fail.
struct Estimate {
    double value = 0;
    double error = 0;

    double least() const { return value - error - std::abs(value) * 0x1p-52; }
    double most() const { return value + error + std::abs(value) * 0x1p-52; }
    Estimate operator*(double factor) const {
        return {value * factor, (error + std::abs(value) * 0x1p-52) * std::abs(factor)};
    }
    bool surely_negative() const { return value + error < 0; }
    bool surely_not_negative() const { return value - error >= 0; }
};

// A change of the objective: a sum of exact rationals and of rounded reals of any size, such as e^(10^12).
class Change {
public:
    void add(const Fraction& exact) { exact_ = exact_ + exact; }
    // Adds factor * value * e^exponent, where `value` is finite and good to `relative_error`.
    void add_rounded(const Fraction& factor, double value, double relative_error, const Integer& exponent = 0);

    bool is_exact() const { return is_exact_; }
    const Fraction& exact_part() const { return exact_; }
    Fraction take_exact_part() { return std::exchange(exact_, {}); }
    void add_to(Total& total) const;
    // 0 where the change is zero, or too small beside its rounded parts to tell.
    int sign() const;
    Estimate estimate() const;
    Estimate rounded_part() const;

private:
    // sign * e^(whole + rest), for magnitudes that a double cannot hold.
    struct Extreme {
        int sign;
        Integer whole;
        double rest;
        double relative_error;
    };

    Fraction exact_;
    Estimate rounded_;
    std::vector<Extreme> extremes_;
    bool is_exact_ = true;
};

// log |x| for x != 0, whatever its size.
double log_magnitude(const Fraction& x);

}  // namespace zconvex
