#include "common/fractions.hpp"

#include <cmath>
#include <functional>
#include <stdexcept>

#include "common/decimal.hpp"

namespace zconvex {

namespace {

size_t common_size(const Fractions& a, const Fractions& b) {
    const size_t count = a.size() == 1 ? b.size() : a.size();
    if (b.size() != 1 && b.size() != count) throw std::invalid_argument("the vectors differ in length");
    return count;
}

Fraction entry(const Fractions& values, size_t i) { return values[values.size() == 1 ? 0 : i]; }

template <class Result, class Operation>
Result entrywise(const Fractions& a, const Fractions& b, const Operation& operation) {
    const size_t count = common_size(a, b);
    Result result;
    result.reserve(count);
    for (size_t i = 0; i < count; ++i) result.push_back(operation(entry(a, i), entry(b, i)));
    return result;
}

Fraction from_float(double value) {
    if (std::isinf(value)) return {value < 0 ? -1 : 1, 0};
    if (value == std::floor(value)) return exactly(value);
    const auto [digits, exponent] = shortest_decimal(value);
    return {digits, pow(Integer(10), -exponent)};
}

}  // namespace

Fractions Fractions::filled(size_t count, int64_t top, int64_t bottom) {
    return {Integers(std::vector(count, top)), bottom == 1 ? Integers() : Integers(std::vector(count, bottom))};
}

void Fractions::set(size_t i, Fraction value) {
    if (value.denominator != 1) value = in_lowest_terms(std::move(value));
    if (bottoms.size() == 0 && value.denominator != 1) bottoms = Integers(std::vector<int64_t>(size(), 1));
    tops.set(i, std::move(value.numerator));
    if (bottoms.size() != 0) bottoms.set(i, std::move(value.denominator));
}

void Fractions::push_back(Fraction value) {
    if (bottoms.size() != 0) bottoms.push_back(1);
    tops.push_back(0);
    set(size() - 1, std::move(value));
}

Fractions sums(const Fractions& a, const Fractions& b) { return entrywise<Fractions>(a, b, std::plus()); }

Fractions products(const Fractions& a, const Fractions& b) { return entrywise<Fractions>(a, b, std::multiplies()); }

std::vector<int8_t> comparisons(const Fractions& a, const Fractions& b) {
    return entrywise<std::vector<int8_t>>(a, b, compare);
}

Total inner_product(const Fractions& a, const Fractions& b) {
    Total total;
    for (size_t i = 0, count = common_size(a, b); i < count; ++i) total.add(entry(a, i) * entry(b, i));
    return total;
}

Fractions from_floats(std::span<const double> values) {
    Fractions result;
    result.reserve(values.size());
    for (const double value : values) result.push_back(from_float(value));
    return result;
}

}  // namespace zconvex
