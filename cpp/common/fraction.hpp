#pragma once

#include <cstdint>
#include <utility>

#include "common/integer.hpp"

namespace zconvex {

// A rational number with a positive denominator. It is not kept in lowest terms: sums here are short, and are asked
// only for their sign and size.
struct Fraction {
    Integer numerator = 0;
    Integer denominator = 1;

    int sign() const { return numerator.sign(); }

    // About log2 of the absolute value.
    int64_t binary_exponent() const { return numerator.bit_length() - denominator.bit_length(); }

    // This value times 2^power_of_two, within a relative error of 2^-49 unless it overflows or underflows.
    double to_double(int64_t power_of_two = 0) const {
        if (power_of_two == 0 && numerator.fits_int64() && denominator.fits_int64()) {
            return numerator.to_double() / denominator.to_double();
        }
        const int64_t bits = denominator.bit_length();
        return numerator.to_double_scaled(power_of_two - bits) / denominator.to_double_scaled(-bits);
    }

    friend Fraction operator+(const Fraction& a, const Fraction& b) {
        if (a.denominator == b.denominator) return {a.numerator + b.numerator, a.denominator};
        return {a.numerator * b.denominator + b.numerator * a.denominator, a.denominator * b.denominator};
    }
    friend Fraction operator-(const Fraction& a, const Fraction& b) { return a + -b; }
    friend Fraction operator*(const Fraction& a, const Fraction& b) {
        return {a.numerator * b.numerator, a.denominator * b.denominator};
    }
    friend Fraction operator*(const Fraction& a, const Integer& b) { return {a.numerator * b, a.denominator}; }
    friend Fraction operator/(const Fraction& a, const Fraction& b) {
        return {a.numerator * b.denominator * b.sign(), a.denominator * abs(b.numerator)};
    }
    Fraction operator-() const { return {-numerator, denominator}; }
};

// The sign of a - b. Either may be infinite, as 1/0 or -1/0.
inline int compare(const Fraction& a, const Fraction& b) {
    const auto order = a.denominator == b.denominator ? a.numerator <=> b.numerator
                                                      : a.numerator * b.denominator <=> b.numerator * a.denominator;
    return static_cast<int>(order > 0) - static_cast<int>(order < 0);
}
inline Integer floor(const Fraction& x) { return floor_divide(x.numerator, x.denominator); }
inline Integer ceil(const Fraction& x) { return -floor_divide(-x.numerator, x.denominator); }
Fraction in_lowest_terms(Fraction value);
// Of a finite value.
Fraction exactly(double value);

}  // namespace zconvex
