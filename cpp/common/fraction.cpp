#include "common/fraction.hpp"

#include <cmath>

namespace zconvex {

Fraction in_lowest_terms(Fraction value) {
    if (value.denominator == 1) return value;
    const Integer divisor = gcd(value.numerator, value.denominator);
    if (divisor == 1) return value;
    return {value.numerator / divisor, value.denominator / divisor};
}

Fraction exactly(double value) {
    constexpr int mantissa_bits = 53;
    if (std::abs(value) < 0x1p62 && value == std::floor(value)) return {static_cast<int64_t>(value)};
    int exponent = 0;
    const auto mantissa = static_cast<int64_t>(std::ldexp(std::frexp(value, &exponent), mantissa_bits));
    const Integer power = pow(Integer(2), std::abs(exponent - mantissa_bits));
    return exponent >= mantissa_bits ? Fraction{power * mantissa} : Fraction{mantissa, power};
}

}  // namespace zconvex
