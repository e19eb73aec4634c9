#include "problem/change.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace zconvex {

namespace {

constexpr double rounding_error = 0x1p-48;  // Covers a conversion to double and a few operations after it.
constexpr double underflow_error = 1e-280;
constexpr double most_bits_beyond_floats = 1 << 15;

bool is_ordinary(double x) { return std::abs(x) > 1e-90 && std::abs(x) < 1e90; }

}  // namespace

double log_magnitude(const Fraction& x) {
    const int64_t twos = x.binary_exponent();
    return std::log(std::abs(x.to_double(-twos))) + static_cast<double>(twos) * std::numbers::ln2;
}

void Change::add_rounded(const Fraction& factor, double value, double relative_error, const Integer& exponent) {
    is_exact_ = false;
    if (value == 0 || factor.sign() == 0) return;
    const double weight = factor.to_double();
    const double growth = exponent.sign() == 0 ? 1 : std::exp(exponent.to_double());
    if (is_ordinary(weight) && is_ordinary(value) && is_ordinary(growth)) {
        const double term = weight * value * growth;
        rounded_.value += term;
        rounded_.error += std::abs(term) * (relative_error + rounding_error) + std::abs(rounded_.value) * 0x1p-52;
        return;
    }
    const double of_factor = log_magnitude(factor);
    const double of_value = std::log(std::abs(value));
    const double lost = (4 + std::abs(of_factor) + std::abs(of_value)) * rounding_error;
    extremes_.push_back(
        {value < 0 ? -factor.sign() : factor.sign(), exponent, of_factor + of_value, relative_error + lost});
}

Estimate Change::estimate() const {
    const double exact = exact_.to_double();
    const Estimate rounded = rounded_part();
    const double error = rounded.error + (std::abs(exact) + std::abs(rounded.value)) * rounding_error;
    return {exact + rounded.value, exact_.sign() == 0 ? error : error + underflow_error};
}

Estimate Change::rounded_part() const {
    Estimate sum = rounded_;
    for (const Extreme& term : extremes_) {
        const double size = std::exp(term.whole.to_double() + term.rest);
        sum.value += term.sign * size;
        sum.error += size * (term.relative_error + 1024 * rounding_error) + std::abs(sum.value) * rounding_error +
                     underflow_error;
    }
    return sum;
}

void Change::add_to(Total& total) const {
    total.add(exact_);
    if (!is_exact_) total.rounded.push_back(rounded_.value);
    for (const Extreme& term : extremes_) {
        // Beyond the range of floats it is kept as a fraction, since it may yet cancel.
        const double twos = (term.whole.to_double() + term.rest) / std::numbers::ln2;
        if (std::abs(twos) < most_bits_beyond_floats) {
            const Fraction power{pow(Integer(2), static_cast<uint64_t>(std::abs(std::floor(twos))))};
            const Fraction mantissa = exactly(term.sign * std::exp2(twos - std::floor(twos)));
            total.add(twos < 0 ? mantissa / power : mantissa * power);
        } else if (twos > 0) {
            total.rounded.push_back(term.sign * HUGE_VAL);
        }
    }
}

int Change::sign() const {
    if (is_exact_) return exact_.sign();
    Estimate sum = estimate();
    if (!extremes_.empty() || (exact_.sign() != 0 && !is_ordinary(exact_.to_double()))) {
        // Divide all by the largest, so that nothing that matters overflows or underflows.
        std::vector<Extreme> terms = extremes_;
        const auto include = [&terms](int sign, double rest, double relative_error) {
            terms.push_back({sign, 0, rest, relative_error + (4 + std::abs(rest)) * rounding_error});
        };
        if (exact_.sign() != 0) include(exact_.sign(), log_magnitude(exact_), 0);
        if (rounded_.value != 0) include(rounded_.value < 0 ? -1 : 1, std::log(std::abs(rounded_.value)), 0);
        if (rounded_.error != 0) include(0, std::log(rounded_.error), 1);
        const auto log_ratio = [](const Extreme& a, const Extreme& b) {
            return (a.whole - b.whole).to_double() + (a.rest - b.rest);
        };
        const Extreme& largest =
            *std::max_element(terms.begin(), terms.end(), [&](auto& a, auto& b) { return log_ratio(a, b) < 0; });
        sum = {};
        for (const Extreme& term : terms) {
            const double size = std::exp(log_ratio(term, largest));
            sum.value += term.sign * size;
            sum.error += size * term.relative_error;
        }
    }
    return sum.value < -sum.error ? -1 : static_cast<int>(sum.value > sum.error);
}

}  // namespace zconvex
