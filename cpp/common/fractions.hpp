#pragma once

#include <optional>
#include <span>

#include "common/fraction.hpp"
#include "common/integers.hpp"
#include "common/total.hpp"

namespace zconvex {

// A vector of fractions in lowest terms: the twin of zconvex.exact.vectors.Rationals. An open limit is 1/0 or -1/0.
struct Fractions {
    Integers tops;
    Integers bottoms;  // Empty while all are 1.

    static Fractions filled(size_t count, int64_t top, int64_t bottom = 1);

    size_t size() const { return tops.size(); }
    void reserve(size_t count) { tops.reserve(count); }
    Fraction operator[](size_t i) const { return {tops[i], bottoms.size() == 0 ? 1 : bottoms[i]}; }
    // Of a vector of whole limits.
    std::optional<Integer> end(size_t i) const {
        return bottoms.size() != 0 && bottoms[i].sign() == 0 ? std::nullopt : std::optional(tops[i]);
    }
    void set(size_t i, Fraction value);
    void push_back(Fraction value);
};

// Entry by entry. A vector of one entry stands for any number of them.
Fractions sums(const Fractions& a, const Fractions& b);
Fractions products(const Fractions& a, const Fractions& b);
std::vector<int8_t> comparisons(const Fractions& a, const Fractions& b);
Total inner_product(const Fractions& a, const Fractions& b);

// A float means its shortest decimal, but a whole one itself. None may be NaN.
Fractions from_floats(std::span<const double> values);

}  // namespace zconvex
