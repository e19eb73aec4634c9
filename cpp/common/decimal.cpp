#include "common/decimal.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace zconvex {
namespace {

using Text = std::array<char, 32>;

// From text such as 1.25e+02, whatever the locale's decimal point.
Decimal read_scientific(const Text& text) {
    Decimal decimal;
    int64_t count = 0;
    const char* at = text.data();
    for (; *at != 'e'; ++at) {
        if (*at < '0' || *at > '9') continue;
        decimal.digits = 10 * decimal.digits + (*at - '0');
        ++count;
    }
    std::from_chars(at + (at[1] == '+' ? 2 : 1), text.data() + text.size(), decimal.exponent);
    return {decimal.digits, decimal.exponent + 1 - count};
}

// Before version 13.3, macOS has no std::to_chars for doubles.
#if defined(__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__) && __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ < 130300
Decimal shortest_of_magnitude(double value) {
    for (int places = 0;; ++places) {
        Text text{};
        std::snprintf(text.data(), text.size(), "%.*e", places, value);
        const Decimal nearest = read_scientific(text);
        // At a power of two, more numbers round to `value` from above than from below.
        for (const int64_t digits : {nearest.digits, nearest.digits + 1}) {
            const std::string candidate = std::to_string(digits) + 'e' + std::to_string(nearest.exponent);
            if (std::strtod(candidate.c_str(), nullptr) == value) return {digits, nearest.exponent};
        }
    }
}
#else
Decimal shortest_of_magnitude(double value) {
    Text text{};
    std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific);
    return read_scientific(text);
}
#endif

}  // namespace

Decimal shortest_decimal(double value) {
    if (!std::isfinite(value)) throw std::invalid_argument("only a finite number has a decimal");
    const Decimal decimal = shortest_of_magnitude(std::abs(value));
    return {value < 0 ? -decimal.digits : decimal.digits, decimal.exponent};
}

}  // namespace zconvex
