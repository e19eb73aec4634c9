#include "common/decimal.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace zconvex {

Decimal shortest_decimal(double value) {
    if (!std::isfinite(value)) throw std::invalid_argument("only a finite number has a decimal");
    std::array<char, 32> text{};  // As in 1.25e+02.
    const char* end =
        std::to_chars(text.data(), text.data() + text.size(), std::abs(value), std::chars_format::scientific).ptr;
    Decimal decimal;
    int64_t count = 0;
    const char* at = text.data();
    for (; *at != 'e'; ++at) {
        if (*at == '.') continue;
        decimal.digits = 10 * decimal.digits + (*at - '0');
        ++count;
    }
    std::from_chars(at + (at[1] == '+' ? 2 : 1), end, decimal.exponent);
    return {value < 0 ? -decimal.digits : decimal.digits, decimal.exponent + 1 - count};
}

}  // namespace zconvex
